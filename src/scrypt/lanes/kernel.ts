/**
 * What the WebAssembly kernel and the JavaScript kernel have in common.
 *
 * A lane is N + 2 blocks of `size` = 128·r bytes: the table V[0..N-1], then X and Y. ROMix's 2N
 * steps start from V[0] and end in X. The caller lays lanes out in the kernel's memory and wipes
 * them; a kernel keeps no state of its own.
 */

/** The forms of a kernel, and how many lanes each runs at once. All give the same bytes. */
export const WIDTHS = { scalar: 1, vector: 1, twoLanes: 2, threeLanes: 3, fourLanes: 4 } as const;

/** The name of a form. */
export type Form = keyof typeof WIDTHS;

/** The most lanes in one batch: those of the widest form. */
export const MAX_WIDTH: number = WIDTHS.fourLanes;

/** The unit in which a kernel's memory grows. */
export const PAGE = 65536;

/** Runs steps `step` to `end` - 1 of the lanes at the given addresses. */
export type Mix = (size: number, N: number, step: number, end: number, ...lanes: number[]) => void;

/** An instance of a kernel. It grows only while its memory is all zeros. */
export type Kernel = Partial<Record<Form, Mix>> & {
  memory: { buffer: ArrayBuffer; grow(pages: number): unknown };
};
