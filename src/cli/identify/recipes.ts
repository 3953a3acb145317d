/** The algorithms and costs to try on one cut of a hash. */
import { type Cost, isValidN, work } from "../../scrypt/job.ts";
import type { Cut } from "./cuts.ts";
import { type Found, numbersOf, type Recipe } from "./numbers.ts";

/** A recipe, roughly how many milliseconds it takes, and how likely it is. */
export type Guess = { recipe: Recipe; ms: number; weight: number };

const DIGEST_OF_LENGTH: Record<number, string> = {
  16: "md5",
  20: "sha1",
  32: "sha256",
  64: "sha512",
};

const SALTED_INPUTS = [
  ...["", ...":$.-_|,;#+ "].flatMap((gap) => [`<salt>${gap}<password>`, `<password>${gap}<salt>`]),
  "<salt><password><salt>",
  "<password>{<salt>}",
  "--<salt>--<password>--",
];

/** The counts of tutorials, Node's documentation, OWASP and frameworks: the commonest, and the rest. */
const ITERATIONS = {
  common: [1000, 10_000, 100_000, 120_000, 210_000, 310_000, 600_000],
  other: [
    1, 10, 100, 500, 1024, 2000, 2048, 4096, 5000, 8192, 12_000, 15_000, 20_000, 25_000, 27_500,
    30_000, 50_000, 60_000, 64_000, 65_536, 150_000, 200_000, 250_000, 260_000, 300_000, 500_000,
    1_000_000, 1_300_000,
  ],
};

/** The milliseconds that OpenSSL takes for a thousand iterations. */
const PBKDF2_MS = { sha256: 0.15, sha512: 0.4, sha1: 0.15 };

/** Likewise for scrypt, as log2 N, r and p. */
const SCRYPT_COSTS = {
  common: [
    [14, 8, 1],
    [15, 8, 1],
    [16, 8, 1],
    [17, 8, 1],
    [14, 16, 1],
    [10, 8, 1],
  ],
  other: [
    [16, 8, 2],
    [15, 8, 3],
    [14, 8, 5],
    [13, 8, 10],
    [11, 8, 1],
    [12, 8, 1],
    [13, 8, 1],
    [14, 8, 2],
    [15, 8, 2],
    [14, 8, 8],
    [10, 8, 16],
    [18, 8, 1],
  ],
};

const WEIGHTS = { recorded: 100, shuffled: 3, common: 5, other: 1 };

/** Each of the usual costs, with its weight. */
const usual = <T>(lists: Record<"common" | "other", T[]>): [T, number][] =>
  (["common", "other"] as const).flatMap((kind) =>
    lists[kind].map((cost): [T, number] => [cost, WEIGHTS[kind]]),
  );

function pbkdf2Guesses(numbers: Found[]): Guess[] {
  const recorded = numbers.map(({ value }): [number, number] => [value, WEIGHTS.recorded]);
  return [...recorded.filter(([value]) => value), ...usual(ITERATIONS)].flatMap(
    ([iterations, weight]) =>
      Object.entries(PBKDF2_MS).map(([digest, ms]) => ({
        recipe: { algorithm: `pbkdf2-${digest}`, iterations },
        ms: (ms * iterations) / 1000,
        weight: digest === "sha1" ? weight / 3 : weight,
      })),
  );
}

/** Every way to take N, r and p from the numbers. r and p may also be the usual 8 and 1. */
function recordedCosts(numbers: Found[]): [Cost, number][] {
  const values = numbers.map(({ value }) => value);
  return values.flatMap((value, at) => {
    const factors = values.filter((each, i) => i !== at && each > 0 && each <= 64);
    const [nextR = 8, nextP = 1] = values.slice(at + 1);
    return [value, 2 ** value].filter(isValidN).flatMap((N) =>
      [...factors, 8].flatMap((r) =>
        [...factors, 1].map((p): [Cost, number] => {
          const isInOrder = r === nextR && p === nextP;
          return [{ N, r, p }, isInOrder ? WEIGHTS.recorded : WEIGHTS.shuffled];
        }),
      ),
    );
  });
}

function scryptGuesses(numbers: Found[]): Guess[] {
  const known = usual(SCRYPT_COSTS).map(([[ln, r, p], weight]): [Cost, number] => [
    { N: 2 ** ln, r, p },
    weight,
  ]);
  return [...recordedCosts(numbers), ...known].map(([cost, weight]) => ({
    recipe: { algorithm: "scrypt", ...cost },
    ms: work(cost) / 4000,
    weight,
  }));
}

function digestGuesses({ key, salt, stated }: Cut): Guess[] {
  const algorithm = DIGEST_OF_LENGTH[key.length];
  if (!algorithm || (stated && "salt" in stated && !stated.salt)) return [];
  const recipes = salt ? SALTED_INPUTS.map((input) => ({ algorithm, input })) : [{ algorithm }];
  return recipes.map((recipe) => ({ recipe, ms: 0, weight: 1 }));
}

/** Some programs join the salt to the password although the algorithm takes one. */
const withSaltedInputs = (guess: Guess): Guess[] => [
  guess,
  ...(guess.weight < WEIGHTS.common ? [] : SALTED_INPUTS.slice(0, 2)).map((input) => ({
    ...guess,
    recipe: { ...guess.recipe, input },
    weight: guess.weight / 100,
  })),
];

/** All that is worth trying on a cut. An algorithm that the hash names is likelier than the others. */
export function guessesFor(stored: string, cut: Cut): Guess[] {
  const numbers = numbersOf(stored, cut);
  const slow = cut.salt ? [...pbkdf2Guesses(numbers), ...scryptGuesses(numbers)] : [];
  const letters = stored.toLowerCase().replace(/[-_]/g, "");
  const namesIn = ({ algorithm }: Recipe): number =>
    algorithm.split("-").filter((word) => letters.includes(word)).length;
  return [...digestGuesses(cut), ...slow.flatMap(withSaltedInputs)].map((guess) => ({
    ...guess,
    weight: guess.weight * cut.weight * 10 ** namesIn(guess.recipe),
  }));
}
