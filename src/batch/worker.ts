/** The script of a worker, bundled into script.generated.ts. It holds no kernel: it is sent them. */
import { builtin, now } from "../host/globals.ts";
import type { NodeThreads, Port } from "../host/threads.ts";
import { nextTurn } from "../host/turn.ts";
import { Arena } from "./arena.ts";
import { openBatch } from "./batch.ts";
import type { Plain } from "./code.ts";
import { buffersOf, forPosting, type Reply } from "./messages.ts";
import { runner } from "./runner.ts";

/** JavaScript cannot be sent in a message, so such a kernel is put before this script. */
declare const plainKernel: Plain | undefined;
const plain = typeof plainKernel === "undefined" ? undefined : plainKernel;

/** Each report takes time from a core that is at work, and nothing else waits on this thread. */
const SLICES_PER_TURN = 2;

const parent = builtin<NodeThreads>("worker_threads")?.parentPort;
const port = parent ?? (globalThis as unknown as Port);

// Memory cannot shrink, so the pool ends the worker to free it.
let arena: Arena | undefined;

const send = (reply: Reply): void => port.postMessage(forPosting(reply), buffersOf(reply));

const obey = runner(
  (code, batch) => {
    arena ??= new Arena(!!plain);
    return openBatch(arena, { ...code, plain }, batch, now);
  },
  send,
  nextTurn,
  SLICES_PER_TURN,
);

if (parent) parent.on("message", obey);
else addEventListener("message", (event) => obey((event as MessageEvent).data));
