/** Finds a password under limits on runs, or shows that there is none. */
import { badRules, type RunLimits } from "./parse.ts";

/** One position of a password: its character, and the set that the character comes from. */
export type Slot = { set: string; code: number };

/** The search gives up after this many tries. Raising it can only accept more rules. */
const MAX_TRIES = 1000000;

/** The length of the run that ends at `index`: equal characters, or rising or falling by one. */
function runEndingAt(slots: Slot[], index: number): number {
  const stepTo = (i: number): number => slots[i].code - slots[i - 1].code;
  let start = index;
  while (start > 0 && Math.abs(stepTo(start)) < 2 && stepTo(start) === stepTo(index)) start--;
  return index - start + 1;
}

/** The length of the run that ends at `index`, or 0 if that is over its limit. */
export function allowedRun(slots: Slot[], index: number, limits: RunLimits): number {
  const run = runEndingAt(slots, index);
  const repeats = run > 1 && slots[index].code === slots[index - 1].code;
  return run <= (repeats ? limits.repeating : limits.sequential) ? run : 0;
}

/** The rules that set these limits, for messages. */
export const limitNames = ({ repeating, sequential }: RunLimits): string =>
  repeating === sequential ? "max-consecutive" : "max-repeating or max-sequential";

/**
 * Gives each set a position and a character, with no run over its limit. The result is the
 * first in this order: at each position, smaller sets first, then ASCII order of sets, then of
 * characters. Passwords depend on that order, but not on the pruning.
 */
export function firstSolution(sets: string[], limits: RunLimits): Slot[] | undefined {
  const kinds = Array.from(new Set(sets)).sort((a, b) => a.length - b.length || (a < b ? -1 : 1));
  const left = kinds.map((kind) => sets.filter((set) => set === kind).length);
  const slots: Slot[] = [];
  const deadEnds = new Set<string>();
  let tries = 0;

  // Equal characters need others between them. With both limits at 1, so do neighbours in ASCII.
  const spread = limits.repeating === 1 && limits.sequential === 1 ? 1 : 0;
  const crowded = (room: number): boolean => {
    const confined: number[] = [];
    return kinds.some((kind, k) => {
      const first = kind.charCodeAt(0);
      for (let low = kind.charCodeAt(kind.length - 1) - spread; low <= first; low++) {
        confined[low] = (confined[low] ?? 0) + left[k];
        if (confined[low] > room - Math.floor(room / (limits.repeating + 1))) return true;
      }
      return false;
    });
  };

  const fill = (index: number, run: number): boolean => {
    if (index === sets.length) return true;
    const state = `${left} ${run} ${slots[index - 1]?.code} ${run > 1 && slots[index - 2].code}`;
    if (deadEnds.has(state)) return false;
    for (let k = 0; k < kinds.length; k++) {
      if (!left[k]) continue;
      const set = kinds[k];
      left[k]--;
      const choices = crowded(sets.length - index - 1) ? 0 : set.length;
      for (let i = 0; i < choices; i++) {
        slots[index] = { set, code: set.charCodeAt(i) };
        const next = allowedRun(slots, index, limits);
        if (next && fill(index + 1, next)) return true;
      }
      left[k]++;
      tries += choices + kinds.length;
      if (tries > MAX_TRIES) throw badRules(`are too tight to solve: relax ${limitNames(limits)}`);
    }
    deadEnds.add(state);
    return false;
  };

  // A set that nothing may stand beside would be tried at every position, at great cost.
  const codes = Array.from(kinds.join(""), (character) => character.charCodeAt(0));
  const isolated = (character: string): boolean =>
    codes.every((code) => Math.abs(code - character.charCodeAt(0)) < 2);
  if (spread && sets.length > 1 && kinds.some((kind) => Array.from(kind).every(isolated)))
    return undefined;

  return fill(0, 0) ? slots : undefined;
}
