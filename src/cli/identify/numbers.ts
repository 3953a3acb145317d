/** The numbers in a hash, and which of them are its costs. */
import type { Layout } from "../../hasher/layouts/layout.ts";
import { log2 } from "../../scrypt/job.ts";
import type { Cut, Slot } from "./cuts.ts";
import { masked } from "./places.ts";

/** A number outside the salt and the key, and the letters that stand just before it. */
export type Found = { start: number; end: number; value: number; label: string };

/** An algorithm, its costs and its input. */
export type Recipe = Omit<Layout, "shape" | "salt" | "saltlength">;

/** More numbers than this are not a hash's costs. */
const MOST_NUMBERS = 6;

/** The numbers that may be costs. One in `sha256`, `pbkdf2` or `v1` is part of a name. */
export function numbersOf(stored: string, { slots }: Cut): Found[] {
  const blank = (text: string): string => " ".repeat(text.length);
  const rest = slots
    .reduce(
      (text, { start, end }) =>
        text.slice(0, start) + blank(text.slice(start, end)) + text.slice(end),
      masked(stored),
    )
    // A long run is some other field.
    .replace(/[a-z\d+/]{20,}/gi, blank);
  return [...rest.matchAll(/([a-z]*)(=?)(\d+)/gi)]
    .map(({ index, 0: all, 1: label, 3: digits }) => {
      const end = index + all.length;
      return { start: end - digits.length, end, value: +digits, label: label.toLowerCase() };
    })
    .filter(({ label }) => !/(sha|md|kdf|^v|^ver|^version)$/.test(label))
    .slice(0, MOST_NUMBERS);
}

type CostName = "N" | "r" | "p" | "iterations";

/** Whether a number could hold a cost, by its label or else by the costs that have been placed. */
function mayHold(name: CostName, { label, start, value }: Found, placed: Slot[]): boolean {
  if (name === "iterations" || label === name) return true;
  if (name === "N") return label !== "r" && label !== "p";
  if (label) return /^(block|par)/.test(label);
  // A bare r or p stands only beside N, and a lone 1 that comes before N is a version.
  const isVersion = value === 1 && placed.length === 1 && start < placed[0].start;
  return placed.length > 0 && !isVersion;
}

/** The numbers that hold a recipe's costs, as fields, and the costs that none holds. */
function placeCosts(numbers: Found[], recipe: Recipe): { slots: Slot[]; rest: Recipe } {
  const slots: Slot[] = [];
  const rest = { ...recipe };
  function place(name: CostName, field: string, value: number): void {
    const after = slots.at(-1)?.end ?? 0;
    const rank = ({ label, start }: Found): number => (label === name ? 0 : start >= after ? 1 : 2);
    const [found] = numbers
      .filter((each) => each.value === value && mayHold(name, each, slots))
      .filter(({ start }) => slots.every((slot) => slot.start !== start))
      .sort((a, b) => rank(a) - rank(b));
    if (!found || rest[name] === undefined) return;
    slots.push({ start: found.start, end: found.end, field: `<${field}>` });
    delete rest[name];
  }
  const { N, r = 0, p = 0, iterations } = recipe;
  if (iterations) place("iterations", "iterations", iterations);
  if (N) {
    place("N", "N", N);
    place("N", "ln", log2(N));
    place("r", "r", r);
    place("p", "p", p);
  }
  return { slots, rest };
}

/** The layout of a hash that is cut so and made so. Each cost that it records becomes a field. */
export function layoutOf(stored: string, cut: Cut, recipe: Recipe): Layout {
  const { slots, rest } = placeCosts(numbersOf(stored, cut), recipe);
  const shape = [...cut.slots, ...slots]
    .sort((a, b) => b.start - a.start)
    .reduce(
      (text, { start, end, field }) => text.slice(0, start) + field + text.slice(end),
      stored,
    );
  // A digest's own length already parts it from a salt after it, which may then have any length.
  const isParted = shape.includes("<key+salt:") && !/^(scrypt|pbkdf2)/.test(recipe.algorithm);
  return { shape: shape.trim(), ...rest, ...(isParted ? {} : cut.stated) };
}
