/** Gives the trials of many guesses in one order: that of their chance for each millisecond. */
import type { Guess } from "./guesses.ts";
import { BANDS, type Mix } from "./mixes.ts";
import type { Weighted } from "./templates.ts";

/** A guess with one of its templates. */
export type Trial = { guess: Guess; mix: Mix };

/** A guess, the templates that it has left in their band with the likeliest last, and the next band. */
type Cursor = { guess: Guess; left: Weighted<Mix>[]; band: number; worth: number };

/** The trials in order. A band of templates is composed only when its turn comes. */
export function* trialsOf(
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
