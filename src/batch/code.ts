/**
 * What every kernel has in common.
 *
 * A kernel works on units, each of which is a stretch of its memory. The caller writes a unit's
 * block at the start of that, has the kernel run its steps, reads the block back, and wipes the
 * memory. A kernel keeps no state of its own, so several can take turns in one memory.
 */

/** One of a kernel's functions. All give the same bytes. */
export type Form = {
  name: string;
  /** How many units it runs side by side. */
  width: number;
  /** Its likely time, as a multiple of that of the kernel's first form. */
  guess: number;
};

/** The most units in one batch. */
export const MAX_WIDTH = 4;

/** The most threads that work on one unit. */
export const MAX_THREADS = 8;

/** A form's function. It runs steps `step` to `end` - 1 of the units at the given addresses. */
export type Mix = (a: number, b: number, step: number, end: number, ...units: number[]) => void;

/** A module's export `wipe`, which zeroes a stretch of memory. Both numbers are multiples of 16. */
export type Wipe = (at: number, length: number) => void;

/** WebAssembly's memory, or the like of it. It grows only while it is all zeros. */
export type Memory = { buffer: ArrayBuffer; grow(pages: number): unknown };

/** A kernel's functions on one memory, by the names of their forms. */
export type Instance = Record<string, Mix>;

/** A kernel in plain JavaScript. */
export type Plain = { instantiate(memory: Memory): Instance };

/** The code of a kernel: a module that imports its memory, or else plain JavaScript. */
export type Code = {
  name: string;
  module?: WebAssembly.Module;
  /** The same module for memory that threads share, where they can. */
  forSharedMemory?(): WebAssembly.Module | undefined;
  /** For a worker, whether `module` is that one. */
  isShared?: boolean;
  plain?: Plain;
  /** For a worker, the text of a script that puts `plain` in the variable `plainKernel`. */
  script?: string;
};

/** What the units of one batch have in common. */
export type Shape = {
  /** The first two arguments of every {@link Mix}. Units can share a batch if these are equal. */
  args: [number, number];
  /** The bytes that the kernel uses at the start of memory, before the first unit. */
  scratch: number;
  /** The bytes of memory that a unit takes. */
  stride: number;
  /** How many of those count against the budget. It is 0 if they are too few to matter. */
  bytes: number;
  /** Where in a unit its block is to be found at the end. */
  outputAt: number;
  /**
   * The steps in a slice, which should take about 2 ms for one unit. Slices give progress and
   * cancellation, and let an engine swap in optimised code, which it cannot do during a call.
   */
  slice: number;
  /** How many of a unit's steps, from the first, touch memory that no earlier one has. */
  filling: number;
  /**
   * Set if threads can share a unit, as `count` parts. After its one unit, a {@link Mix} then takes
   * `from`, `to` and `scratch`: it runs parts `from` to `to` - 1, and keeps to the `scratch` bytes at
   * that address. All parts must meet at each multiple of `round` steps. The first step and the
   * last are each run once, for all parts.
   */
  parts?: { count: number; round: number; scratch: number };
};
