/**
 * A job on a kernel: its units are taken, run and given back, and then make its result. Whoever
 * drives it decides only where and when they run.
 */
import { isOutOfMemory } from "../base/errors.ts";
import { MAX_WIDTH, type Shape } from "./code.ts";
import type { Kernel } from "./kernel.ts";

/** How much work a job on a kernel is. */
export type Size = {
  shape: Shape;
  /** How many units it has, which do not depend on each other, and the steps of each. */
  units: number;
  steps: number;
};

/** A job on a kernel, as its algorithm describes it. */
export type KernelWork<T> = Size & {
  where: "kernel";
  kernel: Kernel;
  /** The most bytes that its units may take together. */
  maxmem?: number;
  /** Makes the blocks of all its units, end to end. They are wiped for it. */
  start(): Uint8Array;
  /** Makes the result from the blocks that came back. */
  finish(blocks: Uint8Array): T;
};

/** A batch of no more slices than this is not worth a worker. It takes about 3 ms. */
export const SMALL = 2;

/** The slices in one unit of a job. */
export const slicesOf = ({ steps, shape }: Size): number => steps / shape.slice;

/** Whether even the widest batch of a job's units is {@link SMALL}. */
export const isSmall = (size: Size): boolean =>
  Math.min(size.units, MAX_WIDTH) * slicesOf(size) <= SMALL;

/** A unit that is out to be run. */
export type Unit = {
  index: number;
  /** A copy of its block, so that it can start again. */
  block: Uint8Array;
  /** How many of its steps are done. */
  step: number;
};

/** A job under way. It allocates nothing until a unit is taken, and must be closed. */
export class Units<T> {
  readonly work: KernelWork<T>;
  /** Set once memory has run short: its units then run one at a time, with no partner. */
  alone = false;
  private readonly out: Set<Unit> = new Set();
  /** The units that must start again. */
  private readonly redo: number[] = [];
  private taken = 0;
  private finished = 0;
  private blocks?: Uint8Array;

  constructor(work: KernelWork<T>) {
    this.work = work;
  }

  /** How many units have yet to start. */
  get left(): number {
    return this.work.units - this.taken + this.redo.length;
  }

  /** How many of those could start now, under the job's own `maxmem`. */
  get ready(): number {
    const { maxmem = Infinity, shape } = this.work;
    const most = this.alone ? 1 : Math.floor(maxmem / shape.bytes);
    return Math.max(0, Math.min(this.left, most - this.out.size));
  }

  /** The fraction of the job that is done. */
  get done(): number {
    let units = this.finished;
    for (const { step } of this.out) units += step / this.work.steps;
    return units / this.work.units;
  }

  /** Whether its units can share a batch with those of another job. */
  canShareWith(other: Units<unknown>): boolean {
    const [a, b] = [this.work, other.work];
    const isAlike =
      a.kernel === b.kernel && a.shape.args.every((arg, i) => arg === b.shape.args[i]);
    return this === other || (isAlike && !this.alone && !other.alone);
  }

  private blockOf(index: number): Uint8Array {
    this.blocks ??= this.work.start();
    const size = this.blocks.length / this.work.units;
    return this.blocks.subarray(size * index, size * (index + 1));
  }

  /** Takes a unit that has yet to start. */
  take(): Unit {
    const index = this.redo.pop() ?? this.taken++;
    const unit = { index, block: this.blockOf(index).slice(), step: 0 };
    this.out.add(unit);
    return unit;
  }

  private takeBack(unit: Unit): void {
    // A block that was moved to a worker is empty here, and cannot be filled.
    if (unit.block.length) unit.block.fill(0);
    this.out.delete(unit);
  }

  /** Takes a unit back, with its output. */
  finish(unit: Unit, output: Uint8Array): void {
    this.blockOf(unit.index).set(output);
    this.takeBack(unit);
    this.finished++;
  }

  /** Takes back a unit that must start again. */
  restart(unit: Unit): void {
    this.takeBack(unit);
    this.redo.push(unit.index);
  }

  /** Takes back a unit whose batch of `width` units failed. Throws the error if it is final. */
  fail(unit: Unit, width: number, error: unknown): void {
    if (width === 1 || !isOutOfMemory(error)) throw error;
    // There may still be room for one at a time.
    this.alone = true;
    this.restart(unit);
  }

  /** The result, once every unit has finished. */
  result(): T | undefined {
    const isComplete = this.finished === this.work.units;
    return isComplete && this.blocks ? this.work.finish(this.blocks) : undefined;
  }

  /** Wipes all that it holds. It may be called twice. */
  close(): void {
    for (const unit of this.out) this.takeBack(unit);
    this.blocks?.fill(0);
  }
}
