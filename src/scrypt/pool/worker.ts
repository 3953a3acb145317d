/** The script of a worker, bundled into script.generated.ts. */
import { builtin, now } from "../../host/globals.ts";
import type { NodeThreads, Port } from "../../host/threads.ts";
import { nextTurn } from "../../host/turn.ts";
import { openBatch } from "../lanes/batch.ts";
import { instantiate } from "../lanes/instantiate.ts";
import type { Kernel } from "../lanes/kernel.ts";
import { buffersOf, type Reply } from "./messages.ts";
import { runner } from "./runner.ts";

/** Each report takes time from a core that is mixing, and nothing else waits on this thread. */
const SLICES_PER_TURN = 2;

const parent = builtin<NodeThreads>("worker_threads")?.parentPort;
const port = parent ?? (globalThis as unknown as Port);

// The pool sends a worker only one kind of kernel, and ends the worker to free its memory.
let kernel: Kernel | undefined;

// A batch that fails here is run again on the calling thread, so its error need not travel.
const send = (reply: Reply): void =>
  port.postMessage(reply.kind === "failed" ? { kind: "failed" } : reply, buffersOf(reply));

const obey = runner(
  (module, task) => {
    kernel ??= instantiate(module);
    return openBatch(kernel, task, now);
  },
  send,
  nextTurn,
  SLICES_PER_TURN,
);

if (parent) parent.on("message", obey);
else addEventListener("message", (event) => obey((event as MessageEvent).data));
