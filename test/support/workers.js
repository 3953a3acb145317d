import { once } from "node:events";
import { MessageChannel, Worker } from "node:worker_threads";
import { onTestFinished } from "vitest";
import { onHost } from "./library.js";

/** Runs in each worker first, and answers whether either kernel's memory is all zeros. */
const PROBE = `{
  const memories = [];
  const { Memory } = WebAssembly;
  WebAssembly.Memory = function (limits) {
    return memories[memories.push(new Memory(limits)) - 1];
  };
  globalThis.Int32Array = new Proxy(Int32Array, {
    construct(Real, args) {
      const words = new Real(...args);
      if (typeof args[0] === "number") memories.push(words);
      return words;
    },
  });
  const port = require("node:worker_threads").workerData;
  const isZero = ({ buffer }) => Buffer.from(buffer).equals(Buffer.alloc(buffer.byteLength));
  port.on("message", () => port.postMessage(memories.length > 0 && memories.every(isZero)));
}`;

/**
 * Gives the next fresh library `cores` cores and real workers that a test can look into. `script`
 * may replace what a worker runs, or throw to refuse it. `peakBytes` counts tables in use, and
 * `peakHeld` also the memory that idle workers keep.
 */
export function watchWorkers({ cores = 2, script = (source) => source } = {}) {
  const pool = { workers: [], batches: [], bytes: 0, peakBytes: 0, peakHeld: 0 };
  pool.alive = () => pool.workers.filter(({ ended }) => !ended);
  pool.held = () => pool.alive().reduce((sum, { held }) => sum + held, 0);

  class Watched extends Worker {
    held = 0;

    constructor(source) {
      const code = PROBE + script(source);
      const { port1, port2 } = new MessageChannel();
      super(code, { eval: true, execArgv: [], workerData: port2, transferList: [port2] });
      this.probe = port1;
      pool.workers.push(this);
      this.on("message", ({ kind }) => {
        if (kind === "done" || kind === "failed") pool.bytes -= this.bytes;
      });
    }

    postMessage(order, transfer) {
      if (order.kind === "run") {
        const { shape, blocks } = order.batch;
        pool.batches.push(blocks.length);
        this.bytes = shape.bytes * blocks.length;
        this.held = Math.max(this.held, this.bytes);
        pool.bytes += this.bytes;
        pool.peakBytes = Math.max(pool.peakBytes, pool.bytes);
        // Eviction is the last step of the dispatch that sends this.
        queueMicrotask(() => (pool.peakHeld = Math.max(pool.peakHeld, pool.held())));
      }
      super.postMessage(order, transfer);
    }

    terminate() {
      this.ended = true;
      return super.terminate();
    }

    async allZero() {
      this.probe.postMessage(0);
      return (await once(this.probe, "message"))[0];
    }
  }

  function spawn(source, onMessage, onDeath) {
    return new Watched(source).on("message", onMessage).on("error", onDeath).on("exit", onDeath);
  }

  onHost({ cores: () => cores, spawn });
  onTestFinished(() => Promise.all(pool.workers.map((worker) => worker.terminate())));
  return pool;
}

/** For `watchWorkers`: no worker can start. */
export const refuse = () => {
  throw new Error("workers are forbidden");
};
