/**
 * What is known of each form's speed, for one shape of batch, in milliseconds a slice.
 *
 * A slice lasts only a few ticks of some browsers' clocks, so no single reading can be believed.
 * Their mean can, zeros included, within a margin that narrows as they add up. A built-in guess
 * stands for as long as it lies within that margin.
 */
import type { Form } from "./code.ts";

/** The readings of one form. In `sum` and `count`, old ones weigh less; `ever` counts them all. */
type Readings = { sum: number; count: number; ever: number };

/** What has been measured. It is plain data, so that it can go to a worker and back. */
export type Timings = {
  forms: Record<string, Readings>;
  /** How many slices have been timed. */
  slices: number;
  /** The least reading above 0, and whether one was 0. If so, that is the clock's tick. */
  least: number;
  sawZero: boolean;
  /** What the first touch of a unit's memory adds to each of its slices. That is 1 MiB of it. */
  fresh?: number;
};

/** The time of each form by its name, and of `fresh` memory. */
export type Times = Record<string, number>;

/** The milliseconds that a guess of 1 stands for, before anything has been timed. */
const GUESSED_SCALE = 1.7;

/** With fewer readings than this, a form may have met only a busy core or unoptimised code. */
const TRUSTED = 5;

/** Jitter cannot be told from work, so no clock is taken to be finer than Safari's. */
const LEAST_TICK = 1;

/** Timings with nothing measured. */
export const noTimings = (): Timings => ({ forms: {}, slices: 0, least: Infinity, sawZero: false });

const tickOf = ({ least, sawZero }: Timings): number =>
  sawZero ? Math.max(LEAST_TICK, least) : LEAST_TICK;

/** Notes one slice of a form. */
export function record(timings: Timings, form: string, time: number): void {
  if (time > 0) timings.least = Math.min(timings.least, time);
  else timings.sawZero = true;
  // Other work only ever adds time, so of two readings that no clock explains, the lower is right.
  const isDisturbed = (slow: number, fast: number): boolean =>
    slow > 1.2 * fast + 1.5 * tickOf(timings);
  timings.forms[form] ??= { sum: 0, count: 0, ever: 0 };
  const readings = timings.forms[form];
  const mean = readings.count ? readings.sum / readings.count : time;
  readings.ever++;
  if (isDisturbed(time, mean)) return;
  if (isDisturbed(mean, time)) Object.assign(readings, { sum: 0, count: 0 });
  readings.sum += time;
  readings.count++;
}

/**
 * Makes all readings so far weigh less, since the load on a machine changes. A coarser clock needs
 * more of them, and keeps them for longer.
 */
export function age(timings: Timings): void {
  const kept = 1 - 0.15 / tickOf(timings);
  for (const readings of Object.values(timings.forms)) {
    readings.sum *= kept;
    readings.count *= kept;
  }
}

/** Takes over what another thread has learnt from a copy, unless more has been learnt meanwhile. */
export function merge(timings: Timings, other: Timings): void {
  const fresh = other.fresh ?? timings.fresh;
  Object.assign(timings, other.slices > timings.slices && other, { fresh });
}

/** The time that a guess of 1 stands for, by the form that is best known. It is 0 on a frozen clock. */
function scaleOf(timings: Timings, forms: Form[]): number {
  let [scale, most] = [0, 0];
  for (const { name, guess } of forms) {
    const { sum = 0, count = 0 } = timings.forms[name] ?? {};
    if (count > most) [scale, most] = [sum / count / guess, count];
  }
  return scale;
}

/** The `likely` times or, to see what else is worth timing, the `hopeful` ones. */
export function estimate(timings: Timings, forms: Form[], outlook: "likely" | "hopeful"): Times {
  const { fresh = 0 } = timings;
  const scale = scaleOf(timings, forms);
  const times: Times = { fresh };
  if (!scale) {
    for (const { name, guess } of forms) times[name] = guess * GUESSED_SCALE;
    return times;
  }
  const tick = tickOf(timings);
  for (const form of forms) {
    const guess = form.guess * scale;
    const { sum = 0, count = 0, ever = 0 } = timings.forms[form.name] ?? {};
    const mean = count && sum / count;
    // Twice the standard error of readings that are rounded to whole ticks.
    const margin = 2 * Math.sqrt((tick * Math.min(tick / 4, Math.max(guess, mean))) / count);
    const least = ever < TRUSTED ? 0 : mean - margin;
    const likely = Math.min(Math.max(guess, least), mean + margin);
    times[form.name] = outlook === "likely" ? likely : Math.max(least, likely / 2);
  }
  return times;
}
