/** Finds the recipe of one hash from its password, by trying the cheapest and likeliest first. */
import { Buffer } from "node:buffer";
import { createHash, pbkdf2 } from "node:crypto";
import { promisify } from "node:util";
import { equalBytes } from "../../bytes.ts";
import { orFault, UniscryptError } from "../../errors.ts";
import { cores } from "../../host/globals.ts";
import { checkLayout, type Layout } from "../../migrate/layouts/check.ts";
import { inputBytes, readByLayout } from "../../migrate/layouts/read.ts";
import { readTemplate } from "../../migrate/layouts/shape.ts";
import { verifyAndUpgrade } from "../../migrate/upgrade.ts";
import { scrypt } from "../../scrypt/scrypt.ts";
import { type Secret, secrets } from "../../scrypt/secrets.ts";
import { MIN_KEY, readSettings } from "../../stored/options.ts";
import { Password } from "../../stored/password.ts";
import { type Cut, cutsOf } from "./cuts.ts";
import { layoutOf, type Recipe } from "./numbers.ts";
import { guessesFor } from "./recipes.ts";

/** The options that `verifyAndUpgrade` needs for a hash. */
export type Needed = { previous?: { layouts?: Layout[]; argon2?: boolean } };

/** What came of a search. */
export type Outcome = {
  /** Options that have logged the password in, if any were found. */
  needed?: Needed;
  /** How many derivations were made, and how many the time did not reach. */
  tried: number;
  left: number;
  /** Why the built-in readers could not run the hash, if it is over a limit. */
  overLimit?: string;
};

/** One derivation, and the cuts whose keys it might give. */
type Trial = { recipe: Recipe; salt: Uint8Array; cuts: Cut[]; ms: number; weight: number };

/** No trial starts that might end later than this, so that the command is done in half a minute. */
const MOST_MS = 26_000;

/** Node's thread pool runs no more at once. */
const MOST_AT_ONCE = 4;

/** Every trial once, in the order of chance for each millisecond. */
function planTrials(stored: string): Trial[] {
  const trials = new Map<string, Trial>();
  for (const cut of cutsOf(stored)) {
    const { salt = new Uint8Array(0) } = cut;
    const saltName = Buffer.from(salt).toString("base64");
    for (const { recipe, ms, weight } of guessesFor(stored, cut)) {
      const name = JSON.stringify(recipe) + saltName;
      const trial = trials.get(name) ?? { recipe, salt, cuts: [], ms, weight };
      trials.set(name, trial);
      trial.weight = Math.max(trial.weight, weight);
      if (!trial.cuts.includes(cut)) trial.cuts.push(cut);
    }
  }
  return [...trials.values()].sort((a, b) => a.ms / a.weight - b.ms / b.weight);
}

/** Whether a login would run a layout on this hash, and not find it over a limit. */
function isRunnable(layout: Layout, stored: string): boolean {
  const reading = orFault(() =>
    readByLayout(checkLayout(layout, "the layout"), stored, readSettings(undefined)),
  );
  return !!reading && !(reading instanceof UniscryptError);
}

/** The first bytes of a trial's key. In each algorithm, they are the same for a key of any length. */
async function keyStart(
  { recipe, salt }: Trial,
  password: Uint8Array,
  secret: Secret,
  signal: AbortSignal,
): Promise<Uint8Array> {
  const { algorithm, N = 0, r = 0, p = 0, iterations, input = "<password>" } = recipe;
  const bytes = inputBytes(readTemplate(input), password, salt, secret);
  if (algorithm === "scrypt") return scrypt(bytes, salt, N, r, p, MIN_KEY, { signal });
  if (iterations)
    return promisify(pbkdf2)(bytes, salt, iterations, MIN_KEY, algorithm.split("-")[1]);
  return createHash(algorithm).update(bytes).digest();
}

/** Whether these options log the password in. The upgrade is thrown away, so it has the least cost. */
async function logsIn(password: string, stored: string, needed: Needed): Promise<boolean> {
  const options = { ...needed, N: 2, onUnreadable() {} };
  return (await verifyAndUpgrade(password, stored, options)).valid;
}

async function byBuiltInReaders(password: string, stored: string): Promise<Partial<Outcome>> {
  const needed = stored.includes("$argon2") ? { previous: { argon2: true } } : {};
  try {
    return (await logsIn(password, stored, needed)) ? { needed } : {};
  } catch (error) {
    if (!(error instanceof UniscryptError)) throw error;
    return error.code === "LIMIT_EXCEEDED" ? { overLimit: error.message } : {};
  }
}

/** Searches. `show` gets the fraction that is done. */
export async function search(
  password: string,
  stored: string,
  show: (fraction: number) => void,
): Promise<Outcome> {
  const start = Date.now();
  const outcome: Outcome = { tried: 0, left: 0, ...(await byBuiltInReaders(password, stored)) };
  if (outcome.needed) return outcome;

  const [secret, wipe] = secrets();
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), MOST_MS - (Date.now() - start));
  const spellings = new Password(secret, password).spellings("NFC");
  const trials = planTrials(stored);

  async function run(trial: Trial): Promise<void> {
    const { recipe, cuts } = trial;
    // Part of a key would match too, and leave the rest of it in the shape.
    const layouts = cuts
      .sort((a, b) => b.key.length - a.key.length)
      .map((cut) => ({ cut, layout: layoutOf(stored, cut, recipe) }))
      .filter(({ layout }) => isRunnable(layout, stored));
    if (!layouts.length) return;
    if (stop.signal.aborted || Date.now() - start + 2 * trial.ms > MOST_MS) {
      outcome.left++;
      return;
    }
    outcome.tried++;
    for (const spelling of spellings) {
      const found = secret(await keyStart(trial, spelling, secret, stop.signal));
      for (const { cut, layout } of layouts) {
        if (!equalBytes(found.subarray(0, MIN_KEY), cut.key.subarray(0, MIN_KEY))) continue;
        const needed = { previous: { layouts: [layout] } };
        if (!(await logsIn(password, stored, needed))) continue;
        outcome.needed ??= needed;
        return stop.abort();
      }
    }
  }

  let next = 0;
  async function work(): Promise<void> {
    while (next < trials.length && !outcome.needed) {
      show(Math.min(1, Math.max(next / trials.length, (Date.now() - start) / MOST_MS)));
      await run(trials[next++]).catch((error) => {
        if (error !== stop.signal.reason) throw error;
      });
    }
  }

  try {
    await Promise.all(Array.from({ length: Math.min(cores(), MOST_AT_ONCE) }, work));
    return outcome;
  } finally {
    clearTimeout(timer);
    wipe();
  }
}
