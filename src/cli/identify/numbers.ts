/** The numbers in a hash, and which of them are its costs. */
import type { Layout } from "../../migrate/readers/layout.ts";
import { log2 } from "../../scrypt/job.ts";
import type { Cut, Span } from "./cuts.ts";

/** A number outside the salt and the key, and the letters that stand just before it. */
export type Found = { start: number; end: number; value: number; label: string };

/** An algorithm, its costs and its input. */
export type Recipe = Omit<Layout, "shape" | "salt" | "saltlength">;

/** More numbers than this are not a hash's costs. */
const MOST_NUMBERS = 6;

/** The numbers that may be costs. One in `sha256`, `pbkdf2` or `v1` is part of a name. */
export const numbersOf = (stored: string, { spans }: Cut): Found[] =>
  [...stored.matchAll(/([a-z]*)(=?)(\d+)/gi)]
    .map(({ index, 0: all, 1: label, 3: digits }) => {
      const end = index + all.length;
      return { start: end - digits.length, end, value: +digits, label: label.toLowerCase() };
    })
    .filter(({ start, end }) => spans.every((span) => end <= span.start || start >= span.end))
    .filter(({ label }) => !/(sha|md|kdf|^v|^ver|^version)$/.test(label))
    .slice(0, MOST_NUMBERS);

/** The numbers that hold a recipe's costs, as fields, and the costs that none holds. */
function placeCosts(numbers: Found[], recipe: Recipe): { spans: Span[]; rest: Recipe } {
  const spans: Span[] = [];
  const rest = { ...recipe };
  function place(name: "N" | "r" | "p" | "iterations", field: string, value: number): void {
    const after = spans.at(-1)?.end ?? 0;
    const isFactor = name === "r" || name === "p";
    const fits = ({ label, start }: Found): boolean =>
      label
        ? label === name ||
          name === "iterations" ||
          (isFactor ? /^(block|par)/.test(label) : !/^[rp]$/.test(label))
        : // A bare 1 or 8 is a cost only beside N, and a 1 that comes before the others is a version.
          !isFactor || (spans.length > 0 && (value > 1 || start > after || spans.length > 1));
    const rank = ({ label, start }: Found): number => (label === name ? 0 : start >= after ? 1 : 2);
    const [found] = numbers
      .filter((each) => each.value === value && fits(each))
      .filter(({ start }) => spans.every((span) => span.start !== start))
      .sort((a, b) => rank(a) - rank(b));
    if (!found || rest[name] === undefined) return;
    spans.push({ start: found.start, end: found.end, field: `<${field}>` });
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
  return { spans, rest };
}

/** The layout of a hash that is cut so and made so. Each cost that it records becomes a field. */
export function layoutOf(stored: string, cut: Cut, recipe: Recipe): Layout {
  const { spans, rest } = placeCosts(numbersOf(stored, cut), recipe);
  const shape = [...cut.spans, ...spans]
    .sort((a, b) => b.start - a.start)
    .reduce(
      (text, { start, end, field }) => text.slice(0, start) + field + text.slice(end),
      stored,
    );
  return { shape, ...rest, ...cut.stated };
}
