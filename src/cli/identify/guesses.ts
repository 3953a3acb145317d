/** The algorithms and costs to try on a hash's cuts, each with its list of templates. */
import { Buffer } from "node:buffer";
import { DIGEST_NAMES, type DigestName } from "../../hasher/layouts/functions.ts";
import { DIGESTS } from "../../hasher/pbkdf2.ts";
import { work } from "../../scrypt/job.ts";
import { pbkdf2Counts, recordedCounts, SCANS, scryptCosts } from "./costs.ts";
import type { Cut } from "./cuts.ts";
import type { Kind } from "./mixes.ts";
import { numbersOf, type Recipe } from "./numbers.ts";

/** An algorithm at some costs, on the cuts that have one salt. It is tried with each of its templates. */
export type Guess = {
  recipe: Recipe;
  /** Whether every count up to its `iterations` is tested. */
  isScan?: boolean;
  /** Whether it runs on another thread. */
  isAway?: boolean;
  /** Whether its templates hold the secret. If not, none does. */
  hasSecret?: boolean;
  /** Which templates it may have, and the digest that those most likely use. */
  kind: Kind;
  digest: DigestName;
  salt?: Uint8Array;
  cuts: Cut[];
  /** Roughly how long one try takes, and how likely it is. */
  ms: number;
  weight: number;
};

type Plain = Omit<Guess, "salt">;

/** The milliseconds to try a template, to start a slow algorithm, and for a pass here or in OpenSSL. */
const MS = { template: 0.02, start: 3, pass: 0.0015, native: 0.00015 };

const PBKDF2_WEIGHTS = { sha256: 1, sha512: 1, sha1: 0.5, sha384: 0.02, md5: 0.01 };

const slowness = (digest: DigestName): number => (DIGESTS[digest].blockLen > 64 ? 1.5 : 1);

function digestGuesses(all: Cut[], numbers: number[]): Plain[] {
  // The first scan passes the low ones anyway.
  const high = numbers.filter((count) => count > SCANS.digest[0][0]);
  return DIGEST_NAMES.flatMap((digest) => {
    const cuts = all.filter(({ key }) => key.length === DIGESTS[digest].outputLen);
    if (!cuts.length) return [];
    return (["digest", "hmac"] as const).flatMap((kind): Plain[] => {
      const [algorithm, share, passes] =
        kind === "hmac" ? [`hmac-${digest}`, 0.3, 8] : [digest, 1, 1];
      const scans = [...recordedCounts(high), ...SCANS.digest].map(([iterations, weight]) => ({
        recipe: { algorithm, iterations },
        isScan: true,
        kind: `iterated ${kind}` as const,
        ms: MS.template + iterations * MS.pass * passes * slowness(digest),
        weight: 20 * weight * share ** 2,
      }));
      const once = { recipe: { algorithm }, kind, ms: MS.template, weight: 20 * share };
      return [once, ...scans].map((guess) => ({ ...guess, digest, cuts }));
    });
  });
}

function pbkdf2Guesses(cuts: Cut[], numbers: number[]): Plain[] {
  return DIGEST_NAMES.flatMap((digest) => {
    // Most programs store one block of key. But 16 bytes are usual with every digest.
    const isOneBlock = digest !== "md5" && cuts[0].key.length === DIGESTS[digest].outputLen;
    const guess = ([iterations, weight]: [number, number], isScan: boolean): Plain => ({
      recipe: { algorithm: `pbkdf2-${digest}`, iterations },
      isScan,
      isAway: !isScan,
      kind: "slow",
      digest,
      cuts,
      ms: MS.start + iterations * (isScan ? 2 * MS.pass : MS.native) * slowness(digest),
      weight: weight * (isOneBlock ? 2 : PBKDF2_WEIGHTS[digest]),
    });
    return [
      ...pbkdf2Counts(numbers).map((count) => guess(count, false)),
      ...SCANS.pbkdf2.map((count) => guess(count, true)),
    ];
  });
}

const scryptGuesses = (cuts: Cut[], numbers: number[]): Plain[] =>
  scryptCosts(numbers).map(([cost, weight]) => ({
    recipe: { algorithm: "scrypt", ...cost },
    isAway: true,
    kind: "slow",
    digest: "sha256",
    cuts,
    ms: MS.start + work(cost) / 4000,
    // Its chance is shared among far fewer costs than PBKDF2's is.
    weight: 3 * weight,
  }));

/** `cuts` have the same salt, and the likeliest is first. */
function guessesOn(stored: string, cuts: Cut[]): Plain[] {
  const [{ bcryptCost, stated }] = cuts;
  if (bcryptCost) {
    const [recipe, ms] = [{ algorithm: "bcrypt" }, 0.08 * 2 ** bcryptCost];
    return [{ recipe, kind: "digest", digest: "sha256", cuts, ms, weight: 1 }];
  }
  const numbers = numbersOf(stored, cuts[0]).map(({ value }) => value);
  const isEmpty = !!stated && "salt" in stated && !stated.salt;
  const quick = digestGuesses(cuts, numbers).filter(({ kind }) => !isEmpty || kind === "hmac");
  return [...quick, ...pbkdf2Guesses(cuts, numbers), ...scryptGuesses(cuts, numbers)];
}

/** All that is worth trying, each once. An algorithm that the hash names is likelier than the others. */
export function guessesFor(stored: string, cuts: Cut[]): Guess[] {
  const bySalt = new Map<string | undefined, Cut[]>();
  for (const cut of cuts) {
    const name = cut.salt && Buffer.from(cut.salt).toString("base64");
    bySalt.set(name, [...(bySalt.get(name) ?? []), cut]);
  }
  const letters = stored.toLowerCase().replace(/[-_]/g, "");
  const namesIn = ({ algorithm }: Recipe): number =>
    algorithm.split("-").filter((word) => letters.includes(word)).length;
  return [...bySalt.values()].flatMap((same) => {
    const guesses = new Map<string, Guess>();
    for (const guess of guessesOn(stored, same).sort((a, b) => a.weight - b.weight)) {
      const weight = guess.weight * guess.cuts[0].weight * 10 ** namesIn(guess.recipe);
      guesses.set(JSON.stringify([guess.recipe, guess.isScan]), {
        ...guess,
        salt: same[0].salt,
        weight,
      });
    }
    return [...guesses.values()];
  });
}
