/**
 * Chooses forms and widths. Which are fastest depends on the processor and the engine, so real
 * slices are timed as they go by.
 */
import { type Form, MAX_WIDTH, WIDTHS } from "./kernel.ts";
import { age, estimate, type Times, type Timings } from "./timings.ts";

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

/** One timed slice in so many goes to the forms that may be fastest, and not those that seem so. */
const HOPEFUL_EVERY = 6;

/** For each number of lanes up to `most`, the forms that together run them soonest. */
function plans(times: Times, forms: Form[], most: number): { forms: Form[]; time: number }[] {
  const best = [{ forms: [] as Form[], time: 0 }];
  for (let lanes = 1; lanes <= most; lanes++) {
    for (const form of forms) {
      const rest = best[lanes - WIDTHS[form]];
      const time = rest && rest.time + times[form];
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
  const isHopeful = timed && ++timings.slices % HOPEFUL_EVERY === 0;
  const best = plans(estimate(timings, isHopeful ? "hopeful" : "likely"), forms, lanes);
  const fitting = forms.filter((form) => WIDTHS[form] <= lanes);
  const trial = timed ? fitting[Math.sqrt(timings.slices) % fitting.length] : undefined;
  if (!trial) return best[lanes].forms;
  age(timings);
  return [trial, ...best[lanes - WIDTHS[trial]].forms];
}

/**
 * How many lanes to put in the next batch. A wider one needs fresh memory, which must pay for
 * itself over the lanes that wait and those to come, taken to be twice as many as have been.
 */
export function chooseWidth(timings: Timings, forms: Form[], demand: Demand): number {
  const { lanes, limit, warm, served } = demand;
  const most = Math.max(1, Math.min(lanes, limit, MAX_WIDTH));
  const times = estimate(timings, "likely");
  const best = plans(times, forms, most);
  const cost = (width: number): number => {
    const waiting = Math.floor(lanes / width) * best[width].time + best[lanes % width].time;
    return waiting * (1 + (2 * served) / lanes) + Math.max(0, width - warm) * times.fresh;
  };
  let chosen = 1;
  for (let width = 2; width <= most; width++) {
    // The margin keeps rounding from buying memory for no gain.
    if (cost(width) < 0.999 * cost(chosen)) chosen = width;
  }
  return chosen;
}
