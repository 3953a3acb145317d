/** All that the engine asks of the runtime. A test can hand an engine another. */
import {
  builtin,
  cores,
  hasAddressLimit,
  memoryLimit,
  now,
  onEdge,
  onNode,
  wallClock,
} from "./globals.ts";
import { later } from "./idle.ts";
import { spawn } from "./threads.ts";
import { nextTurn } from "./turn.ts";

/** A runtime. Each function is described where it is written. */
export type Host = {
  onEdge: typeof onEdge;
  onNode: typeof onNode;
  cores: typeof cores;
  memoryLimit: typeof memoryLimit;
  hasAddressLimit: typeof hasAddressLimit;
  now: typeof now;
  wallClock: typeof wallClock;
  nextTurn: typeof nextTurn;
  later: typeof later;
  spawn: typeof spawn;
  /** Compiles WebAssembly, or throws. */
  compile(bytes: Uint8Array): WebAssembly.Module;
  /** node:crypto, if there is one. */
  nodeCrypto(): unknown;
};

/** The runtime that this code is in. */
export const THIS_HOST: Host = {
  onEdge,
  onNode,
  cores,
  memoryLimit,
  hasAddressLimit,
  now,
  wallClock,
  nextTurn,
  later,
  spawn,
  compile: (bytes) => new WebAssembly.Module(bytes as BufferSource),
  nodeCrypto: () => builtin("crypto"),
};
