/** The script of a worker, bundled into script.generated.ts. It holds no kernel: it is sent them. */
import { builtin, now } from "../host/globals.ts";
import type { NodeThreads, Port } from "../host/threads.ts";
import { nextTurn } from "../host/turn.ts";
import type { Plain } from "./code.ts";
import { buffersOf } from "./messages.ts";
import { serve } from "./serve.ts";

/** JavaScript cannot be sent in a message, so such a kernel is put before this script. */
declare const plainKernel: Plain | undefined;
const plain = typeof plainKernel === "undefined" ? undefined : plainKernel;

const parent = builtin<NodeThreads>("worker_threads")?.parentPort;
const port = parent ?? (globalThis as unknown as Port);

const obey = serve({
  post: (reply) => port.postMessage(reply, buffersOf(reply)),
  nextTurn,
  now,
  plain,
});

if (parent) parent.on("message", obey);
else addEventListener("message", (event) => obey((event as MessageEvent).data));
