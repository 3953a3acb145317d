/**
 * Chooses forms and widths. Which are fastest depends on the processor and the engine, so real
 * slices are timed as they go by. Times are per step of ROMix, for one N and r.
 */
import { type Form, MAX_WIDTH, WIDTHS } from "./kernel.ts";

/** What has been measured. It is plain data, so that threads can pool it. */
export type Timings = {
  /** For each form, the least time that it has taken, and how often it was timed. */
  forms: Partial<Record<Form, { least: number; count: number }>>;
  /** How many slices have been timed. */
  slices: number;
  /** What the first touch of a table's memory adds to a lane. */
  fresh?: number;
};

/** The work that a thread has before it, and the memory that it has for that. */
export type Demand = {
  /** The lanes that are waiting for it. */
  lanes: number;
  /** The most tables that it may hold. */
  limit: number;
  /** The tables that it has memory for already. */
  warm: number;
  /** The lanes that it has run in that memory. */
  served: number;
};

/** Times as a multiple of the scalar form's, on an AMD Zen 5. They stand in until measured. */
const GUESS = { scalar: 1, vector: 1.7, twoLanes: 1.9, threeLanes: 2, fourLanes: 2.3, fresh: 1.5 };

/** Until it has been timed this often, a form may have met only a busy core or unoptimised code. */
const TRUSTED = 8;

/** Timings with nothing measured. */
export const noTimings = (): Timings => ({ forms: {}, slices: 0 });

/** Notes one slice of a form. A frozen or coarse clock gives 0, which says nothing. */
export function record({ forms }: Timings, form: Form, time: number): void {
  const { least = Infinity, count = 0 } = forms[form] ?? {};
  if (time > 0) forms[form] = { least: Math.min(least, time), count: count + 1 };
}

/** Adds what another thread has learnt from a copy of the same timings. */
export function merge(timings: Timings, other: Timings): void {
  for (const [form, theirs] of Object.entries(other.forms)) {
    const ours = timings.forms[form as Form] ?? theirs;
    timings.forms[form as Form] = {
      least: Math.min(ours.least, theirs.least),
      count: Math.max(ours.count, theirs.count),
    };
  }
  timings.slices = Math.max(timings.slices, other.slices);
  timings.fresh = other.fresh ?? timings.fresh;
}

/** The time that a guess of 1 stands for. */
function unit({ forms }: Timings): number {
  const ratios = Object.entries(forms).map(([form, { least }]) => least / GUESS[form as Form]);
  return ratios.length ? Math.min(...ratios) : 1;
}

function timeOf(timings: Timings, form: Form): number {
  const { least = Infinity, count = 0 } = timings.forms[form] ?? {};
  return count >= TRUSTED ? least : Math.min(least, GUESS[form] * unit(timings));
}

/** For each number of lanes up to `most`, the forms that together run them soonest. */
function plans(timings: Timings, forms: Form[], most: number): { forms: Form[]; time: number }[] {
  const best = [{ forms: [] as Form[], time: 0 }];
  for (let lanes = 1; lanes <= most; lanes++) {
    for (const form of forms) {
      const rest = best[lanes - WIDTHS[form]];
      const time = rest && rest.time + timeOf(timings, form);
      if (rest && (!best[lanes] || time < best[lanes].time)) {
        best[lanes] = { forms: [form, ...rest.forms], time };
      }
    }
  }
  return best;
}

/**
 * The forms to run one slice of `lanes` lanes with. Timed slices whose number is a square give
 * each form a trial in turn, so a loser is tried again, but ever more rarely.
 */
export function chooseForms(
  timings: Timings,
  forms: Form[],
  lanes: number,
  timed: boolean,
): Form[] {
  const best = plans(timings, forms, lanes);
  const fitting = forms.filter((form) => WIDTHS[form] <= lanes);
  const trial = timed ? fitting[Math.sqrt(++timings.slices) % fitting.length] : undefined;
  return trial ? [trial, ...best[lanes - WIDTHS[trial]].forms] : best[lanes].forms;
}

/**
 * How many lanes to put in the next batch. A wider one needs fresh memory, which must pay for
 * itself over the lanes that wait and those to come, taken to be twice as many as have been.
 */
export function chooseWidth(timings: Timings, forms: Form[], demand: Demand): number {
  const { lanes, limit, warm, served } = demand;
  const most = Math.max(1, Math.min(lanes, limit, MAX_WIDTH));
  const best = plans(timings, forms, most);
  const fresh = timings.fresh ?? GUESS.fresh * unit(timings);
  const cost = (width: number): number => {
    const waiting = Math.floor(lanes / width) * best[width].time + best[lanes % width].time;
    return waiting * (1 + (2 * served) / lanes) + Math.max(0, width - warm) * fresh;
  };
  let chosen = 1;
  for (let width = 2; width <= most; width++) {
    // The margin keeps rounding from buying memory for no gain.
    if (cost(width) < 0.999 * cost(chosen)) chosen = width;
  }
  return chosen;
}
