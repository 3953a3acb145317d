/** Picks costs for this machine, by measuring logins on it. */

import { checkOptions, MIB } from "../base/checks.ts";
import { CONTROL, type Control } from "../base/control.ts";
import { invalid, UniscryptError } from "../base/errors.ts";
import { defaultMaxmem, readLimits } from "../base/limits.ts";
import { MAX_WIDTH } from "../batch/code.ts";
import type { Call } from "../pool/call.ts";
import { sharedEngine, withCall } from "../pool/engine.ts";
import { backends } from "../scrypt/backends/list.ts";
import { type Cost, tableBytes } from "../scrypt/job.ts";

const r = 8;

/** OWASP's least p for each N that it lists. From 2^17, that is 1. */
const LEAST_P: Record<number, number> = { 8192: 10, 16384: 5, 32768: 3, 65536: 2 };
const LEAST_N = 8192;

/** The most p whose block buffer is within the limit. */
const MAX_P = 16384;

/** How many values of p are measured. More would take long, and gain little. */
const TRIES_OF_P = 3;

/** Some costs, and the milliseconds that one login takes at them. */
export type Measured<Costs = Cost> = { options: Costs; ms: number };

/** Resolves to the milliseconds that `count` logins at once take. */
export type Timer<Costs = Cost> = (costs: Costs, count?: number) => Promise<number>;

/** All that calibration knows of an algorithm. */
export type Tuning<Costs> = {
  /** The MiB that OWASP's least settings need. */
  leastMiB: number;
  /** Does the work of one login. */
  logIn(costs: Costs, call: Call): Promise<unknown>;
  /** The strongest costs that fit the time and the memory, or else OWASP's least. */
  search(time: Timer<Costs>, ms: number, maxmem: number): Promise<Measured<Costs>>;
  /** How many logins at once keep this many workers busy, within this budget of bytes. */
  atOnce(costs: Costs, workers: number, memory: number): number;
};

const noClock = (): UniscryptError =>
  new UniscryptError("MISSING_FEATURE", "the clock stands still here: calibrate somewhere else");

function timerFor<Costs>(call: Call, tuning: Tuning<Costs>): Timer<Costs> {
  const { host } = sharedEngine();
  let done = 0;
  return async (costs, count = 1) => {
    // How many timings are left is not known, so each takes a part of what remains.
    const share = (1 - done) / 10;
    const start = host.now();
    const logIn = (): Promise<unknown> => tuning.logIn(costs, call);
    await call.inPart(done, share, () => Promise.all(Array.from({ length: count }, logIn)));
    done += share;
    const ms = host.now() - start;
    if (!(ms > 0)) throw noClock();
    return ms;
  };
}

/** The slower of two logins, after one that pays for fresh memory. One over `ms` settles it. */
export async function measure<Costs>(
  time: Timer<Costs>,
  options: Costs,
  ms: number,
): Promise<Measured<Costs>> {
  await time(options);
  const first = await time(options);
  return { options, ms: first > ms ? first : Math.max(first, await time(options)) };
}

/** The largest N that is in time with OWASP's p, or else the quickest of OWASP's settings. */
async function findN(time: Timer, ms: number, maxmem: number): Promise<Measured> {
  const probe = await measure(time, { N: LEAST_N, r, p: 1 }, 0);
  // No login takes less than one of its lanes, whose time grows with N.
  const mayFit = (N: number): boolean =>
    tableBytes({ N, r }) <= maxmem && (N <= 32768 || (probe.ms * N) / LEAST_N <= 1.25 * ms);
  let N = LEAST_N;
  while (mayFit(2 * N)) N *= 2;
  let quickest: Measured | undefined;
  for (; ; N /= 2) {
    const measured = await measure(time, { N, r, p: LEAST_P[N] ?? 1 }, ms);
    if (!quickest || measured.ms < quickest.ms) quickest = measured;
    if (quickest.ms <= ms || N === LEAST_N) return quickest;
  }
}

/** Raises p while the login is in time. Lanes run side by side, so time grows more slowly than p. */
async function raiseP(time: Timer, ms: number, start: Measured): Promise<Measured> {
  let best = start;
  let tooSlow = Infinity;
  for (let i = 0; i < TRIES_OF_P && best.ms < ms; i++) {
    const { p } = best.options;
    const next = Math.floor(Math.min(p * Math.max(2, ms / best.ms), (p + tooSlow) / 2, MAX_P));
    if (next === p) break;
    const measured = await measure(time, { ...best.options, p: next }, ms);
    if (measured.ms <= ms) best = measured;
    else tooSlow = next;
  }
  return best;
}

/** scrypt, which raises N before p. */
export const SCRYPT_TUNING: Tuning<Cost> = {
  leastMiB: 8,
  logIn(cost, call) {
    const nothing = new Uint8Array(0);
    const job = { ...cost, password: nothing, salt: nothing, dkLen: 1, maxmem: defaultMaxmem() };
    return backends().async(job, call);
  },
  search: async (time, ms, maxmem) => raiseP(time, ms, await findN(time, ms, maxmem)),
  // Enough to fill every worker's widest batch.
  atOnce: (cost, workers, memory) =>
    Math.min(MAX_WIDTH * workers, memory / tableBytes(cost)) / cost.p,
};

/** Checks the time and the memory that are asked for, and finds one algorithm's costs for them. */
export async function tune<Costs>(
  call: Call,
  tuning: Tuning<Costs>,
  given: { ms?: number; maxmem?: number },
): Promise<Measured<Costs> & { perSecond: number }> {
  const { ms = 250 } = given;
  const { maxmem = 128 * MIB } = readLimits(given);
  if (!(Number.isFinite(ms) && ms > 0)) throw invalid("ms must be a positive number");
  if (maxmem < tuning.leastMiB * MIB) {
    throw invalid(`maxmem must be at least ${tuning.leastMiB} MiB, for OWASP's least table`);
  }
  const { host, settings } = sharedEngine();
  // Cloudflare's clock moves only with I/O, so it would show the pauses and not the work.
  if (host.onEdge()) throw noClock();

  call.report(0);
  const time = timerFor(call, tuning);
  // `hash` would refuse a larger table.
  const best = await tuning.search(time, ms, Math.min(maxmem, defaultMaxmem()));
  const atOnce = tuning.atOnce(best.options, settings.workers || 1, settings.memory);
  const count = Math.max(2, Math.ceil(atOnce));
  await time(best.options, count);
  return { ...best, perSecond: (1000 * count) / (await time(best.options, count)) };
}

/**
 * Finds the strongest costs whose one login takes at most `ms` (250) here, and whose table fits
 * `maxmem` (128 MiB). It raises N before p, and goes no lower than OWASP's settings: the `ms` that
 * it measured is then over the one asked for. `perSecond` is the logins that this machine sustains.
 *
 * @throws By rejecting: `INVALID_ARGUMENT` for bad input, or `MISSING_FEATURE` where the clock
 * stands still. It also rejects with `BUSY` or `CANCELLED`, or the reason of its signal.
 * @example
 * ```ts
 * const { options } = await calibrate({ ms: 200 });
 * const stored = await hash(password, options);
 * ```
 */
export function calibrate(
  options?: { ms?: number; maxmem?: number } & Control,
): Promise<{ options: { N: number; r: number; p: number }; ms: number; perSecond: number }> {
  return withCall(options, async (call) =>
    tune(call, SCRYPT_TUNING, checkOptions(options, ["ms", "maxmem", ...CONTROL])),
  );
}
