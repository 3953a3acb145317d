/**
 * What two workers say to each other while one helps with the other's unit. They speak on a channel
 * of their own, since the calling thread would keep alive any memory that passed through it.
 */
import type { Memory, Shape } from "./code.ts";

/** Some of a unit's parts, from `from` to before `to`, whose steps before `step` are done. */
export type Piece = { from: number; to: number; step: number };

/** A piece, and all that is needed to run it to the step `end`. */
export type Assignment = Piece & { end: number; form: string; shape: Shape; scratchAt: number };

/** From the worker that has the unit. After `stop`, the helper leaves at its next slice. */
export type ToHelper =
  { kind: "join"; memory: Memory } | { kind: "piece"; assignment: Assignment } | { kind: "stop" };

/** From the helper. If it leaves in the middle of a piece, `step` is how far that has come. */
export type FromHelper = { kind: "ready" } | { kind: "left"; step?: number };

/** One end of such a channel. */
export type Link<Sent, Heard> = {
  postMessage(message: Sent): void;
  onmessage: ((event: { data: Heard }) => void) | null;
  close(): void;
};

/** The steps of a piece that are as much work as one slice of the whole unit. */
export const sliceOf = ({ slice, parts }: Shape, { from, to }: Piece): number =>
  Math.ceil((slice * (parts?.count ?? 1)) / (to - from));
