/** A kernel, and what is known of it here: which forms are right, and how fast each is. */
import { closing } from "../host/killed.ts";
import type { Batch, OpenBatch } from "./batch.ts";
import type { Code, Form, Shape } from "./code.ts";
import { noTimings, type Timings } from "./timings.ts";
import { chooseWidth } from "./tuning.ts";

/** The memory that a thread has, and all that it has filled in it, in bytes. */
export type Warmth = { bytes: number; served: number };

/** The calling thread, as a place to try a kernel. */
type Here = { open(code: Code, batch: Batch): OpenBatch; timeFreshMemory(code: Code): number };

/** Runs one form on some blocks, which its outputs replace. */
export type Trial = (shape: Shape, steps: number, blocks: Uint8Array[]) => void;

/** Whether a form of this width gives known answers, in each of its places. */
export type Check = (run: Trial, width: number) => boolean;

/** Stored hashes can name any number of costs. */
const MAX_TIMINGS = 64;

/** A check that cannot run may cost full collections, so the tries grow apart, up to so many jobs. */
const MOST_SKIPPED = 256;

/** A batch of no more slices than this is over before a trial of other forms could pay. */
const TOO_SHORT_TO_TUNE = 32;

/** A wrong key is worse than a slow one, so no form of a kernel does work before it has passed `check`. */
export class Kernel {
  readonly code: Code;
  private readonly here: Here;
  private readonly all: Form[];
  private readonly check: Check;
  private readonly passes: Map<Form, boolean> = new Map();
  /** How many chances to check a form are still to be let go, and how many the next failure adds. */
  private skips = { left: 0, next: 0 };
  /** What stopped the last check, if that could not run. */
  private obstacle?: { error: unknown };
  private readonly timings: Map<string, Timings> = new Map();
  /** The milliseconds that the first touch of 1 MiB of memory takes. */
  private freshCost?: number;
  private hasHadBatch = false;

  constructor(here: Here, code: Code, forms: Form[], check: Check) {
    this.here = here;
    this.code = code;
    this.all = forms;
    this.check = check;
  }

  /** Whether it has a form that can run a unit alone. The rest wait for a batch that may use them. */
  get works(): boolean {
    const narrow = this.all.filter(({ width }) => width === 1);
    const hasOne = (): boolean => narrow.some((form) => this.passes.get(form));
    if (!hasOne()) this.checkForms(narrow, hasOne);
    return hasOne();
  }

  /** If its last check could not run, throws what stopped that. */
  throwObstacle(): void {
    if (this.obstacle) throw this.obstacle.error;
  }

  /** The forms that have passed, and those wider than `width` that are yet to be checked. */
  private forms(width: number): Form[] {
    this.checkForms(this.all.filter((form) => form.width <= width));
    return this.all.filter((form) => this.passes.get(form) ?? form.width > width);
  }

  /** A script's only call is spared the other forms' checks, their compiling and their trials. */
  private formsFor({ slice }: Shape, steps: number[]): Form[] {
    const isFirst = !this.hasHadBatch;
    this.hasHadBatch = true;
    const isSpared = isFirst && steps.length === 1 && steps[0] <= TOO_SHORT_TO_TUNE * slice;
    return isSpared ? this.all.filter((form) => this.passes.get(form)) : this.forms(steps.length);
  }

  /** Only a wrong answer rules a form out. A check that could not run is made again later. */
  private checkForms(wanted: Form[], isEnough = (): boolean => false): void {
    const forms = wanted.filter((form) => !this.passes.has(form));
    if (!forms.length) return;
    // A JavaScript kernel needs no addresses, and there may be no other backend left.
    if (this.skips.left && !this.code.plain) {
      this.skips.left--;
      return;
    }
    for (const form of forms) {
      const passes = this.tryForm(form);
      if (passes === undefined) {
        const { next } = this.skips;
        this.skips = { left: next, next: Math.min(2 * next + 1, MOST_SKIPPED) };
        return;
      }
      this.passes.set(form, passes);
      if (isEnough()) return;
    }
  }

  /** Whether a form gives the right answers. It is `undefined` if its check could not run. */
  private tryForm(form: Form): boolean | undefined {
    const run: Trial = (shape, each, blocks) => {
      const steps = blocks.map(() => each);
      const batch = { shape, blocks, steps, forms: [form], timings: noTimings() };
      const { advance, close } = this.here.open(this.code, batch);
      closing(() => {
        while (advance() < Infinity);
      }, close);
    };
    this.obstacle = undefined;
    try {
      return this.check(run, form.width);
    } catch (error) {
      this.obstacle = { error };
      return undefined;
    }
  }

  private timingsFor({ args }: Shape): Timings {
    const key = args.join();
    if (!this.timings.has(key)) {
      if (this.timings.size >= MAX_TIMINGS) this.timings.clear();
      this.timings.set(key, noTimings());
    }
    return this.timings.get(key) as Timings;
  }

  /** How many of so many `units` a thread should run at once, in at most `room` bytes. */
  widthFor(shape: Shape, units: number, room: number, { bytes, served }: Warmth): number {
    const [forms, timings] = [this.forms(0), this.timingsFor(shape)];
    if (forms.every(({ width }) => width === 1)) return 1;
    if (!shape.bytes)
      return chooseWidth(timings, forms, { units, limit: units, warm: units, served: 0 });
    const limit = Math.floor(room / shape.bytes);
    // Until a batch has shown what fresh memory costs, a choice that may hang on it takes a sample.
    const warm = bytes / shape.bytes;
    if (Math.min(units, limit) > Math.max(1, warm) && shape.filling > shape.slice) {
      this.freshCost ??= this.here.timeFreshMemory(this.code);
      timings.fresh ??= this.freshCost;
    }
    const demand = { units, limit, warm, served: served / shape.bytes };
    return chooseWidth(timings, forms, demand);
  }

  /** A batch for units of so many `steps` each, as yet without their blocks. */
  batchOf(shape: Shape, steps: number[]): Batch {
    const blocks = steps.map(() => undefined);
    return {
      shape,
      steps,
      blocks,
      forms: this.formsFor(shape, steps),
      timings: this.timingsFor(shape),
    };
  }
}
