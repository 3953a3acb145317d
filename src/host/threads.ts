/** Starts a worker from the text of a script, so that users serve no file. */
import { builtin, tryHost } from "./globals.ts";
import { nextTurn } from "./turn.ts";

/** Either end of a channel between two threads, on Node's API or the web's. */
export type Port = { postMessage(message: unknown, transfer?: unknown[]): void };

/** A worker. Only those of Node, Deno and Bun can keep a process alive, or have `ref`. */
export type Thread = Port & { ref?(): void; unref?(): void; terminate(): unknown };

/** The two ends of a new channel, each of which can be moved to a worker. */
export function channel(): [object, object] {
  const Channel = builtin<typeof globalThis>("worker_threads")?.MessageChannel ?? MessageChannel;
  const { port1, port2 } = new Channel();
  return [port1, port2];
}

/** Whether workers may be sent memory that they share. A page must be cross-origin isolated for that. */
export const mayShareMemory = (): boolean =>
  !!builtin("worker_threads") ||
  !!tryHost(() => (globalThis as { crossOriginIsolated?: boolean }).crossOriginIsolated);

type NodeWorker = Thread & { on(event: string, listener: (value: never) => void): void };

/** The part of Node's `worker_threads` that is used. Deno and Bun have it too. */
export type NodeThreads = {
  Worker: new (source: string, options: object) => NodeWorker;
  parentPort: NodeWorker | null;
};

type Policy = { createScriptURL(url: string): string };
type TrustedTypes = { createPolicy(name: string, rules: Policy): Policy };

/** The build gives each UMD file its own name here, that of its global. */
const POLICY_NAME = "uniscrypt";

/** Lets the worker start under Trusted Types. It stays private, and sees only our own URL. */
let policy: Policy | undefined;

function trusted(url: string): string {
  const { trustedTypes } = globalThis as { trustedTypes?: TrustedTypes };
  const asItIs: Policy = { createScriptURL: (own) => own };
  policy ??= tryHost(() => trustedTypes?.createPolicy(POLICY_NAME, asItIs)) ?? asItIs;
  return policy.createScriptURL(url);
}

/** Resolves when the last worker that was asked for has been made. */
let made: Promise<unknown> | undefined;

/**
 * A worker that is made in a turn of its own. Node takes several milliseconds of the calling thread
 * for each, and a burst asks for all at once. What it is told meanwhile is kept until it is there.
 */
function inOwnTurn(make: () => Thread, onDeath: () => void): Thread {
  let thread: Thread | undefined;
  let isWanted = true;
  const told: ((thread: Thread) => void)[] = [];
  const tell = (action: (thread: Thread) => void): unknown =>
    thread ? action(thread) : told.push(action);
  function start(): void {
    if (!isWanted) return;
    thread = make();
    for (const action of told.splice(0)) action(thread);
  }
  made = Promise.resolve(made).then(nextTurn).then(nextTurn).then(start).catch(onDeath);
  return {
    postMessage: (message, transfer) => tell((own) => own.postMessage(message, transfer)),
    ref: () => tell((own) => own.ref?.()),
    unref: () => tell((own) => own.unref?.()),
    terminate() {
      isWanted = false;
      return thread?.terminate();
    },
  };
}

/** Starts a worker. Where that is impossible it throws, or calls `onDeath` later. */
export function spawn<Message>(
  script: string,
  onMessage: (message: Message) => void,
  onDeath: () => void,
): Thread {
  const threads = builtin<NodeThreads>("worker_threads");
  if (threads) {
    return inOwnTurn(() => {
      // The program's own flags and preloads (NODE_OPTIONS too) are not for this script.
      const worker = new threads.Worker(script, { eval: true, execArgv: [], env: {} });
      worker.on("message", onMessage);
      for (const event of ["error", "messageerror", "exit"]) worker.on(event, onDeath);
      return worker;
    }, onDeath);
  }
  const url = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  try {
    const worker = new Worker(trusted(url));
    worker.onmessage = (event) => onMessage(event.data);
    worker.onerror = (event) => {
      event.preventDefault();
      onDeath();
    };
    return worker as Thread;
  } finally {
    URL.revokeObjectURL(url);
  }
}
