// A processor and a clock for the tuner, with no real work and no real time.

import { noTimings, record } from "../../src/batch/timings.ts";
import { chooseForms, chooseWidth } from "../../src/batch/tuning.ts";
import { FORMS } from "../../src/scrypt/lanes/forms.ts";

/** The slices in each half of a lane at the default cost. Only those of the second are timed. */
const HALF = 16;

/** Repeatable numbers from 0 to 1, by a linear congruence whose high bits are well mixed. */
export function randomFrom(seed) {
  let state = BigInt(seed);
  return () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return Number(state >> 32n) / 2 ** 32;
  };
}

const floored = (tick) => () => (time) => Math.floor(time / tick) * tick;

/** For each kind of clock, a function that makes one. That gives its reading at a true time. */
export const CLOCKS = {
  fine: () => (time) => time,
  "0.1 ms": floored(0.1),
  "1 ms": floored(1),
  // As in Firefox: each tick comes at a secret point within its millisecond.
  "1 ms, jittered": (random) => {
    const points = new Map();
    return (time) => {
      const tick = Math.floor(time);
      if (!points.has(tick)) points.set(tick, random());
      return time - tick < points.get(tick) ? tick : tick + 1;
    };
  },
  "fine, with 1 ms of noise": (random) => {
    let last = 0;
    return (time) => {
      last = Math.max(last, time + random());
      return last;
    };
  },
  "16.7 ms": floored(50 / 3),
  "100 ms": floored(100),
  frozen: () => () => 5,
};

/** The least time for one slice of so many lanes. */
const bestTime = (costs, lanes) =>
  lanes &&
  Math.min(
    ...FORMS.filter((form) => form.width <= lanes).map(
      (form) => costs[form.name] + bestTime(costs, lanes - form.width),
    ),
  );

/**
 * Makes `calls` calls of `p` lanes, where a slice takes `costs[form]` milliseconds. Code is slow
 * until it has run a few times, slices vary and are interrupted, and `load(call)` slows them all.
 * It returns each call's cost by the forms that were chosen, as a multiple of the best.
 */
export function simulate({ costs, clock, seed, p, calls, limit = 4, load = () => 1 }) {
  const random = randomFrom(seed);
  const read = CLOCKS[clock](random);
  const timings = noTimings();
  const runs = {};
  let time = 1000 * random();
  let [warm, served] = [0, 0];

  function slice(form, slowdown, timed) {
    runs[form] = (runs[form] ?? 0) + 1;
    const before = read(time);
    time += costs[form] * slowdown * (runs[form] < 3 ? 3 : 1) * (1 + 0.1 * random());
    if (random() < 0.03) time += 20 * random();
    if (timed) record(timings, form, read(time) - before);
    time += 0.2 * random();
    return costs[form];
  }

  const widest = Math.min(p, limit);
  const best = Math.min(
    ...Array.from({ length: widest }, (_, i) => i + 1).map(
      (width) => Math.floor(p / width) * bestTime(costs, width) + bestTime(costs, p % width),
    ),
  );
  return Array.from({ length: calls }, (_, call) => {
    let cost = 0;
    for (let lanes = p; lanes > 0; ) {
      const width = chooseWidth(timings, FORMS, { units: lanes, limit, warm, served });
      for (let i = 0; i < 2 * HALF; i++) {
        for (const form of chooseForms(timings, FORMS, width, i >= HALF)) {
          cost += slice(form.name, load(call), i >= HALF);
        }
      }
      [warm, served, lanes] = [Math.max(warm, width), served + width, lanes - width];
    }
    return cost / (2 * HALF * best);
  });
}
