/**
 * The life of a job on a kernel (RFC 7914, section 6): its lanes are taken, mixed and given back,
 * and then make the key. Whoever drives it decides only where and when the mixing happens.
 */
import { isOutOfMemory } from "../../errors.ts";
import { finalKey, firstBlocks, laneBlock } from "../ends.ts";
import { type Job, tableBytes } from "../job.ts";

/** A lane that is out to be mixed. */
export type Lane = {
  index: number;
  /** A copy of its block, so that it can start again. */
  block: Uint8Array;
  /** The fraction of it that is done. */
  done: number;
};

/** A job under way. It allocates nothing until a lane is taken, and must be closed. */
export class Life {
  readonly job: Job;
  /** Set once memory has run short: lanes then run one at a time, with no partner. */
  alone = false;
  private readonly out: Set<Lane> = new Set();
  /** The lanes that must start again. */
  private readonly redo: number[] = [];
  private taken = 0;
  private finished = 0;
  private blocks?: Uint8Array;

  constructor(job: Job) {
    this.job = job;
  }

  /** How many lanes have yet to start. */
  get left(): number {
    return this.job.p - this.taken + this.redo.length;
  }

  /** How many of those could start now, under the job's own `maxmem`. */
  get ready(): number {
    const tables = this.alone ? 1 : Math.floor(this.job.maxmem / tableBytes(this.job));
    return Math.max(0, Math.min(this.left, tables - this.out.size));
  }

  /** The fraction of the job that is done. */
  get done(): number {
    let lanes = this.finished;
    for (const lane of this.out) lanes += lane.done;
    return lanes / this.job.p;
  }

  private blockOf(index: number): Uint8Array {
    this.blocks ??= firstBlocks(this.job);
    return laneBlock(this.job, this.blocks, index);
  }

  /** Takes a lane that has yet to start. */
  take(): Lane {
    const index = this.redo.pop() ?? this.taken++;
    const lane = { index, block: this.blockOf(index).slice(), done: 0 };
    this.out.add(lane);
    return lane;
  }

  private takeBack(lane: Lane): void {
    // A block that was moved to a worker is empty here, and cannot be filled.
    if (lane.block.length) lane.block.fill(0);
    this.out.delete(lane);
  }

  /** Takes a lane back, with the block that mixing it gave. */
  finish(lane: Lane, mixed: Uint8Array): void {
    this.blockOf(lane.index).set(mixed);
    this.takeBack(lane);
    this.finished++;
  }

  /** Takes back a lane that must start again. */
  restart(lane: Lane): void {
    this.takeBack(lane);
    this.redo.push(lane.index);
  }

  /** Takes back a lane whose batch of `width` lanes failed. Throws the error if it is final. */
  fail(lane: Lane, width: number, error: unknown): void {
    if (width === 1 || !isOutOfMemory(error)) throw error;
    // There may still be room for one table at a time.
    this.alone = true;
    this.restart(lane);
  }

  /** The key, once every lane has finished. */
  key(): Uint8Array | undefined {
    return this.blocks && this.finished === this.job.p
      ? finalKey(this.job, this.blocks)
      : undefined;
  }

  /** Wipes all that it holds. It may be called twice. */
  close(): void {
    for (const lane of this.out) this.takeBack(lane);
    this.blocks?.fill(0);
  }
}
