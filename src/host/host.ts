/** All that the engine asks of the runtime. A test can hand an engine another. */
import {
  addresses,
  builtin,
  cores,
  memoryLimit,
  now,
  onEdge,
  onNodeOrBun,
  wallClock,
} from "./globals.ts";
import { later } from "./idle.ts";
import { takeStandby } from "./standby.ts";
import { channel, mayShareMemory, spawn } from "./threads.ts";
import { nextTurn } from "./turn.ts";

/** A runtime. Each function is described where it is written. */
export type Host = {
  onEdge: typeof onEdge;
  onNodeOrBun: typeof onNodeOrBun;
  cores: typeof cores;
  memoryLimit: typeof memoryLimit;
  addresses: typeof addresses;
  now: typeof now;
  wallClock: typeof wallClock;
  nextTurn: typeof nextTurn;
  later: typeof later;
  spawn: typeof spawn;
  channel: typeof channel;
  mayShareMemory: typeof mayShareMemory;
  takeStandby: typeof takeStandby;
  /** Compiles WebAssembly, or throws. */
  compile(bytes: Uint8Array): WebAssembly.Module;
  /** node:crypto, if there is one. */
  nodeCrypto(): unknown;
};

/** The runtime that this code is in. */
export const THIS_HOST: Host = {
  onEdge,
  onNodeOrBun,
  cores,
  memoryLimit,
  addresses,
  now,
  wallClock,
  nextTurn,
  later,
  spawn,
  channel,
  mayShareMemory,
  takeStandby,
  compile: (bytes) => new WebAssembly.Module(bytes as BufferSource),
  nodeCrypto: () => builtin("crypto"),
};
