/** Gives the trials of many guesses in one order: that of their chance for each millisecond. */
import { isAscii } from "../../base/text.ts";
import { cutsOf } from "./cuts.ts";
import { type Guess, guessesFor } from "./guesses.ts";
import { BANDS, type Mix, mixer, withSaltRepeated } from "./mixes.ts";
import type { Account } from "./prove.ts";
import type { Weighted } from "./templates.ts";

/** A guess with one of its templates. */
export type Trial = { guess: Guess; mix: Mix };

/** A guess, the templates that it has left in their band with the likeliest last, and the next band. */
type Cursor = { guess: Guess; left: Weighted<Mix>[]; band: number; worth: number };

/** The trials in order. A band of templates is composed only when its turn comes. */
function* trialsOf(
  guesses: Guess[],
  mixesFor: (guess: Guess, band: number) => Weighted<Mix>[],
): Generator<Trial> {
  // The worthiest is last.
  const cursors: Cursor[] = guesses
    .map((guess) => ({ guess, left: [], band: 0, worth: guess.weight / guess.ms }))
    .sort((a, b) => a.worth - b.worth);
  for (let cursor = cursors.pop(); cursor; cursor = cursors.pop()) {
    const { guess } = cursor;
    const [mix] = cursor.left.pop() ?? [];
    if (mix) yield { guess, mix };
    else cursor.left = [...mixesFor(guess, cursor.band++)].reverse();
    if (!cursor.left.length && cursor.band === BANDS.length - 1) continue;
    const weight = cursor.left.at(-1)?.[1] ?? BANDS[cursor.band];
    // There are so many odd templates that, at their own weights, they would take all of the time.
    cursor.worth = (weight ** 1.5 * guess.weight) / guess.ms;
    let place = cursors.length;
    while (place && cursors[place - 1].worth > cursor.worth) place--;
    cursors.splice(place, 0, cursor);
  }
}

/**
 * What a guess is worth without the secret that was given, as the older hashes of many a table are.
 * A single digest or HMAC is hurried: it has far fewer such templates, and each takes no time.
 */
const weightWithoutSecret = ({ kind, cuts, weight }: Guess): number =>
  weight * (["digest", "hmac"].includes(kind) && !cuts[0].bcryptCost ? 2 : 0.15);

/** Each guess twice, so that the many templates with a secret do not crowd out those with none. */
const withAndWithoutSecret = (guesses: Guess[]): Guess[] =>
  guesses.flatMap((guess) => [
    { ...guess, hasSecret: true },
    { ...guess, weight: weightWithoutSecret(guess) },
  ]);

/** An account's trials: those that need this thread, and those that run on others. */
export function queuesFor({
  stored,
  password,
  secret,
}: Account): Record<"here" | "away", Generator<Trial>> {
  const plain = guessesFor(stored, cutsOf(stored));
  const guesses = secret ? withAndWithoutSecret(plain) : plain;
  const mixes = mixer();
  const means = { isAscii: isAscii(password + stored) };
  const queueOf = (some: Guess[]): Generator<Trial> =>
    trialsOf(some, ({ kind, digest, salt, hasSecret = false }, band) => [
      ...(kind === "hmac" && salt && !band && !hasSecret
        ? withSaltRepeated(salt.length, digest)
        : []),
      ...mixes(kind, { ...means, digest, hasSalt: !!salt, hasSecret }, band),
    ]);
  return {
    here: queueOf(guesses.filter(({ isAway }) => !isAway)),
    away: queueOf(guesses.filter(({ isAway }) => isAway)),
  };
}
