/** Runs one trial's algorithm. Its templates go through the evaluator that a login uses. */
import { pbkdf2 } from "node:crypto";
import { promisify } from "node:util";
import { MIN_KEY } from "../../base/unreadable.ts";
import { evaluate, NOTHING, type Values } from "../../hasher/layouts/evaluate.ts";
import { DEFAULT_TEMPLATES } from "../../hasher/layouts/layout.ts";
import { nextDigest, passOver } from "../../hasher/layouts/passes.ts";
import { parseTemplate, type Template } from "../../hasher/layouts/template.ts";
import { scrypt } from "../../scrypt/scrypt.ts";
import { digestChain, pbkdf2Chain, placeOfDigest } from "./chains.ts";
import type { Trial } from "./queue.ts";

/** The values that a search knows. */
export type Known = Omit<Values, "digest">;

function templatesOf({ mix }: Trial): Template[] {
  const { input, saltInput, repeat } = { ...DEFAULT_TEMPLATES, ...mix };
  return [input, saltInput, repeat].map((text) => parseTemplate(text, "a guess"));
}

/** What scrypt or PBKDF2 takes as its password and its salt, for the caller to wipe. */
const inputsOf = (trial: Trial, known: Known): (Uint8Array | undefined)[] =>
  templatesOf(trial)
    .slice(0, 2)
    .map((template) => evaluate(template, { ...known, digest: NOTHING }));

function* digestPasses(trial: Trial, known: Known): Generator<Uint8Array> {
  const { recipe, kind, digest } = trial.guess;
  const [input, key, repeat] = templatesOf(trial);
  const [first, later] = [input, repeat].map((it) => passOver(recipe.algorithm, it, key));
  const place = kind === "iterated digest" && placeOfDigest(repeat);
  const values = { ...known, digest: NOTHING };
  try {
    for (let pass = first; nextDigest(pass, values); pass = later) {
      yield values.digest;
      if (place) return yield* digestChain(digest, repeat, place, values);
    }
  } finally {
    values.digest.fill(0);
  }
}

/** The start of a trial's key after each pass, on this thread. Each is wiped as the next is made. */
export function* passesOf(trial: Trial, known: Known): Generator<Uint8Array> {
  if (trial.guess.kind !== "slow") return yield* digestPasses(trial, known);
  const [password, salt] = inputsOf(trial, known);
  try {
    if (password && salt) yield* pbkdf2Chain(trial.guess.digest, password, salt);
  } finally {
    for (const bytes of [password, salt]) bytes?.fill(0);
  }
}

/** The start of a trial's key, from another thread. It is the same for a key of any length. */
export async function keyStart(
  trial: Trial,
  known: Known,
  signal: AbortSignal,
): Promise<Uint8Array> {
  const { N = 0, r = 0, p = 0, iterations } = trial.guess.recipe;
  const [password, salt] = inputsOf(trial, known);
  try {
    if (!password || !salt) return NOTHING;
    return await (iterations
      ? promisify(pbkdf2)(password, salt, iterations, MIN_KEY, trial.guess.digest)
      : scrypt(password, salt, N, r, p, MIN_KEY, { signal }));
  } finally {
    for (const bytes of [password, salt]) bytes?.fill(0);
  }
}
