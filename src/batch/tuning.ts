/**
 * Chooses forms and widths. Which are fastest depends on the processor and the engine, so real
 * slices are timed as they go by.
 */
import { type Form, MAX_WIDTH } from "./code.ts";
import { age, estimate, type Times, type Timings } from "./timings.ts";

/** The work that a thread has before it, and the memory that it has for that. */
export type Demand = {
  /** The units that are waiting for it. */
  units: number;
  /** The most units that it may have memory for. */
  limit: number;
  /** The units that it has memory for already. */
  warm: number;
  /** The units that it has run in that memory. */
  served: number;
};

/** One timed slice in so many goes to the forms that may be fastest, and not those that seem so. */
const HOPEFUL_EVERY = 6;

/** For each number of units up to `most`, the forms that together run them soonest. */
function plans(times: Times, forms: Form[], most: number): { forms: Form[]; time: number }[] {
  const best = [{ forms: [] as Form[], time: 0 }];
  for (let units = 1; units <= most; units++) {
    for (const form of forms) {
      const rest = best[units - form.width];
      const time = rest && rest.time + times[form.name];
      if (rest && (!best[units] || time < best[units].time)) {
        best[units] = { forms: [form, ...rest.forms], time };
      }
    }
  }
  return best;
}

/**
 * The form whose turn it is for a trial, if any. Trials fall on slices 1, 4, 9, 16 and so on, and go
 * round the forms, so a loser is tried again, but ever more rarely.
 */
function formOnTrial(forms: Form[], slices: number): Form | undefined {
  const trial = Math.sqrt(slices);
  return Number.isInteger(trial) ? forms[trial % forms.length] : undefined;
}

/** The forms to run one slice of `units` units with. Only a slice that is `timed` holds a trial. */
export function chooseForms(
  timings: Timings,
  forms: Form[],
  units: number,
  timed: boolean,
): Form[] {
  const isHopeful = timed && ++timings.slices % HOPEFUL_EVERY === 0;
  const best = plans(estimate(timings, forms, isHopeful ? "hopeful" : "likely"), forms, units);
  const fitting = forms.filter((form) => form.width <= units);
  const trial = timed ? formOnTrial(fitting, timings.slices) : undefined;
  if (!trial) return best[units].forms;
  age(timings);
  return [trial, ...best[units - trial.width].forms];
}

/**
 * How many units to put in the next batch. A wider one needs fresh memory, which must pay for
 * itself over the units that wait and those to come, taken to be twice as many as have been.
 */
export function chooseWidth(timings: Timings, forms: Form[], demand: Demand): number {
  const { units, limit, warm, served } = demand;
  const most = Math.max(1, Math.min(units, limit, MAX_WIDTH));
  const times = estimate(timings, forms, "likely");
  const best = plans(times, forms, most);
  const cost = (width: number): number => {
    const waiting = Math.floor(units / width) * best[width].time + best[units % width].time;
    return waiting * (1 + (2 * served) / units) + Math.max(0, width - warm) * times.fresh;
  };
  let chosen = 1;
  for (let width = 2; width <= most; width++) {
    // The margin keeps rounding from buying memory for no gain.
    if (cost(width) < 0.999 * cost(chosen)) chosen = width;
  }
  return chosen;
}
