/** Picks a policy's costs for this machine, under any of the three algorithms. */
import { derive as argon2 } from "../argon2/backends.ts";
import { DEFAULTS, MAX_WORK } from "../argon2/params.ts";
import { checkOptions, MIB } from "../base/checks.ts";
import { CONTROL, type Control } from "../base/control.ts";
import { invalid } from "../base/errors.ts";
import { MAX_WIDTH } from "../batch/code.ts";
import { derive as bcrypt } from "../bcrypt/backends.ts";
import { BCRYPT_BYTES } from "../bcrypt/input.ts";
import { MAX_COST, SALT_BYTES } from "../bcrypt/text.ts";
import { withCall } from "../pool/engine.ts";
import { type Measured, measure, SCRYPT_TUNING, type Tuning, tune } from "../stored/calibrate.ts";
import type { AlgorithmName } from "./algorithms/algorithm.ts";
import type { Policy } from "./policy.ts";

/** OWASP's least settings. */
const LEAST = { mebibytes: 19, timeCost: 2, cost: 10 };

/** How many values of one cost are measured. More would take long, and gain little. */
const TRIES = 4;

/** Raises a whole number that the time grows in step with, from its measured `start` up to `most`. */
async function raise<Costs>(
  measureAt: (value: number) => Promise<Measured<Costs>>,
  ms: number,
  start: Measured<Costs> & { value: number },
  most: number,
): Promise<Measured<Costs> & { value: number }> {
  let [best, last, ceiling] = [start, start, most];
  for (let i = 0; i < TRIES; i++) {
    // After a miss it aims a little low, so that noise does not use up the tries.
    const aim = last === best ? ms : 0.95 * ms;
    const value = Math.min(Math.floor((last.value * aim) / last.ms), ceiling);
    if (value <= best.value) break;
    last = { ...(await measureAt(value)), value };
    if (last.ms <= ms) best = last;
    else ceiling = value - 1;
  }
  return best;
}

type Argon2Costs = { memoryCost: number; timeCost: number; parallelism: number };

const ARGON2ID_TUNING: Tuning<Argon2Costs> = {
  leastMiB: LEAST.mebibytes,
  logIn({ memoryCost: m, timeCost: t, parallelism: p }, call) {
    const { saltLength, keyLength } = DEFAULTS;
    const [password, salt] = [new Uint8Array(0), new Uint8Array(saltLength)];
    return argon2(call, { type: "argon2id", version: 19, m, t, p, password, salt, keyLength });
  },
  async search(time, ms, maxmem) {
    const at = (mebibytes: number, timeCost: number): Promise<Measured<Argon2Costs>> =>
      measure(time, { memoryCost: 1024 * mebibytes, timeCost, parallelism: DEFAULTS.p }, ms);
    const mostMiB = Math.floor(maxmem / MIB);
    const least = { ...(await at(LEAST.mebibytes, LEAST.timeCost)), value: LEAST.mebibytes };
    const widest = await raise((mebibytes) => at(mebibytes, LEAST.timeCost), ms, least, mostMiB);
    if (widest.value < mostMiB) return widest;
    const mostPasses = Math.floor(MAX_WORK / widest.options.memoryCost);
    const start = { ...widest, value: LEAST.timeCost };
    return raise((passes) => at(mostMiB, passes), ms, start, mostPasses);
  },
  atOnce: ({ memoryCost }, workers, memory) => Math.min(2 * workers, memory / (1024 * memoryCost)),
};

const BCRYPT_TUNING: Tuning<{ cost: number }> = {
  leastMiB: 0,
  logIn: ({ cost }, call) =>
    bcrypt(call, new Uint8Array(BCRYPT_BYTES), {
      minor: "b",
      cost,
      salt: new Uint8Array(SALT_BYTES),
    }),
  async search(time, ms) {
    let best = await measure(time, { cost: LEAST.cost }, ms);
    // Each one more doubles the time, so one that is far over need not be measured.
    while (best.options.cost < MAX_COST && 2 * best.ms <= 1.25 * ms) {
      const next = await measure(time, { cost: best.options.cost + 1 }, ms);
      if (next.ms > ms) break;
      best = next;
    }
    return best;
  },
  atOnce: (_costs, workers) => MAX_WIDTH * workers,
};

const TUNINGS: Record<AlgorithmName, Tuning<object>> = {
  argon2id: ARGON2ID_TUNING,
  bcrypt: BCRYPT_TUNING,
  scrypt: SCRYPT_TUNING,
};

/**
 * Finds the strongest policy whose one login takes at most `ms` (250) here, in at most `maxmem`
 * (128 MiB). The default algorithm is Argon2id, for which it raises memory before passes. It goes no
 * lower than OWASP's settings: the `ms` that it measured is then over the one asked for. `perSecond`
 * is the logins that this machine sustains.
 *
 * @throws By rejecting: `INVALID_ARGUMENT` for bad input, or `MISSING_FEATURE` where the clock
 * stands still. It also rejects with `BUSY` or `CANCELLED`, or the reason of its signal.
 * @example
 * ```ts
 * const { options } = await calibrate({ algorithm: "bcrypt", ms: 200 });
 * const hasher = createHasher(options);
 * ```
 */
export function calibrate(
  options?: { algorithm?: AlgorithmName; ms?: number; maxmem?: number } & Control,
): Promise<{ options: Policy; ms: number; perSecond: number }> {
  return withCall(options, async (call) => {
    const given = checkOptions(options, ["algorithm", "ms", "maxmem", ...CONTROL]);
    const algorithm = given.algorithm ?? "argon2id";
    if (!Object.keys(TUNINGS).includes(algorithm)) {
      throw invalid('algorithm must be "argon2id", "bcrypt" or "scrypt"');
    }
    const { options: costs, ms, perSecond } = await tune(call, TUNINGS[algorithm], given);
    return { options: { algorithm, ...costs }, ms, perSecond };
  });
}
