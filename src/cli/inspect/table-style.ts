/** How SQL clients draw a table, and so where its cells are. */
import { firstLines } from "./text.ts";

/** A client's last line, with its count of rows: psql's in any language, MySQL's, and Oracle's. */
export const ROW_COUNT: RegExp =
  /^\(?(\d+)(?: rows? (?:in set|selected)\b.*|(?<=^\(\d+) [^()]+\)\s*)$/;

/** Whether a line is a border, or the line under a header. */
export const isRule = (line: string): boolean =>
  /^[-+|: ─-╿]+$/.test(line) && /[-─═]{2}/.test(line);

/** What stands between two cells. */
export const BAR: RegExp = /[|│]/;

/** A table's look, known by the rule under its header. */
export type Style = {
  /** The line of its header. */
  headerLine: number;
  rule: string;
  /** Where each column starts and ends, as the rule's dashes do. */
  spans: [number, number][];
  /** `box` has a border all round, and `markdown` at its sides. Only `spaces` has no bars. */
  kind: "box" | "markdown" | "psql" | "spaces";
  /** Whether sqlite3 has wrapped long cells, and so puts a rule or a blank line between rows. */
  wraps: boolean;
};

/** The look of the table that a text starts with, unless that is a plain single column. */
export function styleOf(head: string): Style | undefined {
  const lines = firstLines(head);
  const isHeader = (line: string, i: number): boolean =>
    !!line.trim() && !isRule(line) && isRule(lines[i + 1] ?? "");
  const spansOf = (rule: string): Style["spans"] =>
    [...rule.matchAll(/[-─═:]+/g)].map(({ index, 0: dashes }) => [index, index + dashes.length]);
  const headers = lines.slice(0, 20).flatMap((line, i) => (isHeader(line, i) ? i : []));
  // A title, or the query between two rules, may stand above a box.
  const isInBox = (i: number): boolean => /^[+┌]/.test(lines[i - 1] ?? "") && BAR.test(lines[i]);
  const at = headers.find(isInBox) ?? headers[0];
  if (at === undefined) return undefined;
  const rule = lines[at + 1];
  const spans = spansOf(rule);
  const hasSides = spans[0][0] > 0;
  const hasBars = BAR.test(lines[at]);
  const isBox = hasSides && isRule(lines[at - 1] ?? "");
  const kind = isBox ? "box" : !hasBars ? "spaces" : hasSides ? "markdown" : "psql";
  const parts = (line: string): boolean => (isBox ? isRule(line) : kind === "spaces" && !line);
  const isRow = (line = ""): boolean =>
    isBox ? BAR.test(line[0] ?? "") : !!line && !ROW_COUNT.test(line);
  const wraps = lines.some((line, i) => i > at + 1 && parts(line) && isRow(lines[i + 1]));
  // The reader of single columns takes MySQL's, which may have no header, and psql's, which is indented.
  const isPlain = isBox ? !wraps : !rule.startsWith("|-") && (hasBars || lines[at].startsWith(" "));
  if (spans.length < 2 && isPlain && !rule.includes("─")) return undefined;
  return { headerLine: at + 1, rule, spans, kind, wraps };
}

const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}！-｠]/u;

/** The ways in which clients count a line's places: by the room on a screen, or by characters. */
const PLACINGS: ((line: string) => string[])[] = [
  (line) => [...line.matchAll(/\P{M}\p{M}*/gu)].flatMap(([it]) => (WIDE.test(it) ? [it, ""] : it)),
  (line) => [...line],
];

/** Cuts a line where the rule has its gaps, if the line has bars or spaces there. */
function cutByPlace(line: string, { spans, kind }: Style): string[] | undefined {
  const isGap = (place = " "): boolean => (kind === "spaces" ? place === " " : BAR.test(place));
  const placings = /^[ -~]*$/.test(line) ? [(text: string): string[] => text.split("")] : PLACINGS;
  for (const placing of placings) {
    const places = placing(line);
    if (!spans.slice(1).every(([start]) => isGap(places[start - 1]))) continue;
    const isOpen = (i: number): boolean =>
      i === spans.length - 1 && ["psql", "spaces"].includes(kind);
    return spans.map(([start, end], i) =>
      places.slice(start, isOpen(i) ? undefined : end).join(""),
    );
  }
  return undefined;
}

/** A line's cells, with their padding. `undefined` if it does not have them all. */
export function cellsOf(line: string, style: Style): string[] | undefined {
  if (style.kind === "spaces") return cutByPlace(line, style);
  const hasSides = style.kind !== "psql";
  if (hasSides && !BAR.test(line.trimEnd().slice(-1))) return undefined;
  const cells = hasSides ? line.trim().split(BAR).slice(1, -1) : line.split(BAR);
  if (cells.length === style.spans.length) return cells;
  // A cell holds a bar of its own.
  return cells.length > style.spans.length ? cutByPlace(line, style) : undefined;
}

/** What psql puts in the margin of a cell that goes on in the next line. */
export const MORE: RegExp = /[+↵]$/;

/** Whether a row goes on in the next line. Other clients always have a space before a bar. */
export const goesOn = (cells: string[], line: string, { kind, rule }: Style): boolean =>
  ["psql", "box"].includes(kind) &&
  cells.some(
    (cell, i) =>
      MORE.test(cell) &&
      (kind === "box" || i < cells.length - 1 || PLACINGS[0](line).length === rule.length),
  );
