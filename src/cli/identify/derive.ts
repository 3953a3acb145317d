/** Runs one trial's algorithm. Its templates go through the evaluator that a login uses. */
import { createHmac, hash, pbkdf2 } from "node:crypto";
import { promisify } from "node:util";
import { concatBytes } from "@noble/hashes/utils.js";
import { evaluate, NOTHING, type Values } from "../../migrate/layouts/evaluate.ts";
import type { DigestName, TemplateFunction } from "../../migrate/layouts/functions.ts";
import { DEFAULT_TEMPLATES } from "../../migrate/layouts/layout.ts";
import { nextDigest, passOver } from "../../migrate/layouts/passes.ts";
import { type Applied, parseTemplate, type Template } from "../../migrate/layouts/template.ts";
import { scrypt } from "../../scrypt/scrypt.ts";
import { MIN_KEY } from "../../unreadable.ts";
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

/** A pass with Node's own digest, which is several times as fast. What is found is proved without it. */
function onNode([pass]: [Applied], digest: DigestName): Template {
  const apply: TemplateFunction["apply"] = (bytes, key) =>
    pass.fn.kind === "hmac"
      ? createHmac(digest, key).update(bytes).digest()
      : hash(digest, bytes, "buffer");
  return [{ ...pass, fn: { ...pass.fn, apply } }];
}

function* digestPasses(trial: Trial, known: Known): Generator<Uint8Array> {
  const [input, key, repeat] = templatesOf(trial);
  const [first, later] = [input, repeat].map((it) =>
    onNode(passOver(trial.guess.recipe.algorithm, it, key), trial.guess.digest),
  );
  const values = { ...known, digest: NOTHING };
  try {
    for (let pass = first; nextDigest(pass, values); pass = later) yield values.digest;
  } finally {
    values.digest.fill(0);
  }
}

/** PBKDF2's first block is the running XOR of a chain of HMACs, so one chain gives every count's. */
function* pbkdf2Passes(
  digest: DigestName,
  password: Uint8Array,
  salt: Uint8Array,
): Generator<Uint8Array> {
  const next = (bytes: Uint8Array): Uint8Array =>
    createHmac(digest, password).update(bytes).digest();
  let link = next(concatBytes(salt, Uint8Array.of(0, 0, 0, 1)));
  const sum = Uint8Array.from(link.subarray(0, MIN_KEY));
  try {
    for (;;) {
      yield sum;
      const last = link;
      link = next(last);
      last.fill(0);
      for (let i = 0; i < MIN_KEY; i++) sum[i] ^= link[i];
    }
  } finally {
    for (const bytes of [link, sum]) bytes.fill(0);
  }
}

/** The start of a trial's key after each pass, on this thread. Each is wiped as the next is made. */
export function* passesOf(trial: Trial, known: Known): Generator<Uint8Array> {
  if (trial.guess.kind !== "slow") return yield* digestPasses(trial, known);
  const [password, salt] = inputsOf(trial, known);
  try {
    if (password && salt) yield* pbkdf2Passes(trial.guess.digest, password, salt);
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
