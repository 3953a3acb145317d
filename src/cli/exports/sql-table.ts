/** The aligned tables that psql, mysql and sqlite3 print, with or without borders. */
import type { Tables } from "./tables.ts";
import { damaged, eachLine, firstLines, MAX_RECORD, type Text, tooLong } from "./text.ts";

/** psql's last line, in any language. */
export const ROW_COUNT: RegExp = /^\((\d+) [^()]+\)\s*$/;

/** Refuses a table that has not as many rows as its last line says. */
export function checkRowCount(footer: string, rows: number, line: number): void {
  const count = Number(ROW_COUNT.exec(footer)?.[1]);
  if (count !== rows) throw damaged(line, `it counts ${count} rows, and the table has ${rows}`);
}

const isRule = (line: string): boolean => /^[-+|: ─-╿]+$/.test(line) && /[-─═]{2}/.test(line);

const BAR = /[|│]/;

/** A table's look, known by the rule under its header. */
type Style = {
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

function styleOf(head: string): Style | undefined {
  const lines = firstLines(head);
  const isHeader = (line: string, i: number): boolean =>
    !!line.trim() && !isRule(line) && isRule(lines[i + 1] ?? "");
  const spansOf = (rule: string): Style["spans"] =>
    [...rule.matchAll(/[-─═:]+/g)].map(({ index, 0: dashes }) => [index, index + dashes.length]);
  // A title may stand above the box.
  const isTopOfBox = (i: number): boolean =>
    /^[+┌]/.test(lines[i + 1]) && isHeader(lines[i + 2] ?? "", i + 2) && !BAR.test(lines[i]);
  const at = lines.slice(0, 20).findIndex((line, i) => isHeader(line, i) && !isTopOfBox(i));
  if (at < 0) return undefined;
  const rule = lines[at + 1];
  const spans = spansOf(rule);
  // The reader of single columns takes those in ASCII.
  if (spans.length < 2 && !rule.includes("─")) return undefined;
  const hasSides = spans[0][0] > 0;
  const hasBars = BAR.test(lines[at]);
  const isBox = hasSides && isRule(lines[at - 1] ?? "");
  const kind = isBox ? "box" : !hasBars ? "spaces" : hasSides ? "markdown" : "psql";
  const parts = (line: string): boolean =>
    isBox ? isRule(line) : kind === "spaces" && !line.trim();
  const isRow = (line = ""): boolean =>
    isBox ? BAR.test(line[0] ?? "") : !!line.trim() && !ROW_COUNT.test(line);
  const wraps = lines.some((line, i) => i > at + 1 && parts(line) && isRow(lines[i + 1]));
  return { headerLine: at + 1, rule, spans, kind, wraps };
}

/** Whether a text that starts so is such a table, of more than one column. */
export const isSqlTable = (head: string): boolean => !!styleOf(head);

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
function cellsOf(line: string, style: Style): string[] | undefined {
  if (style.kind === "spaces") return cutByPlace(line, style);
  const hasSides = style.kind !== "psql";
  if (hasSides && !BAR.test(line.trimEnd().slice(-1))) return undefined;
  const cells = hasSides ? line.trim().split(BAR).slice(1, -1) : line.split(BAR);
  if (cells.length === style.spans.length) return cells;
  // A cell holds a bar of its own.
  return cells.length > style.spans.length ? cutByPlace(line, style) : undefined;
}

/** psql puts a + in the margin of a cell that goes on in the next line. */
const goesOn = (cells: string[], line: string, { kind, rule }: Style): boolean =>
  kind === "psql" &&
  cells.some(
    (cell, i) =>
      cell.endsWith("+") && (i < cells.length - 1 || PLACINGS[0](line).length === rule.length),
  );

/** Reads the table. */
export async function readSqlTable(text: Text, tables: Tables): Promise<string> {
  const style = styleOf(text.head) as Style;
  const { headerLine, kind, wraps } = style;
  let addRow: ReturnType<Tables["ofRows"]>;
  let rows = 0;
  /** The row that is being gathered, and any start of a line that mysql has broken inside a cell. */
  let row: { cells: string[]; line: number } | undefined;
  let broken = "";
  let state = "open" as "open" | "closed" | "over";

  function endRow(): void {
    if (row) addRow(row.cells, row.line);
    if (row) rows++;
    row = undefined;
  }

  function addLine(content: string, line: number): void {
    const cells = cellsOf(broken + content, style);
    broken = cells || kind !== "box" ? "" : `${broken}${content} `;
    if (!cells && !broken) throw damaged(line, "its cells are not under the columns");
    row ??= { cells: [], line };
    if (broken.length + row.cells.join("").length > MAX_RECORD) throw tooLong(row.line);
    if (!cells) return;
    const continues = goesOn(cells, content, style);
    for (const [i, cell] of cells.entries()) {
      row.cells[i] = (row.cells[i] ?? "") + (continues ? cell.replace(/\+$/, "") : cell).trim();
    }
    if (!continues && !wraps) endRow();
  }

  const lastLine = await eachLine(text, (content, line) => {
    if (line === headerLine) {
      const names = (cellsOf(content, style) ?? []).map((name) => name.trim());
      addRow = tables.ofRows(style.spans.length, { line, names });
    } else if (line <= headerLine + 1) {
      // The title, and the rule under the header.
    } else if (state === "over" || (state === "closed" && !(wraps && BAR.test(content[0] ?? "")))) {
      if (isRule(content) || BAR.test(content)) throw damaged(line, "more follows the table's end");
      state = "over";
    } else if (ROW_COUNT.test(content) && !broken) {
      endRow();
      checkRowCount(content, rows, line);
      state = "over";
    } else if (kind === "box" ? isRule(content) : !content.trim()) {
      if (broken) throw damaged(row?.line ?? line, "its cells are not under the columns");
      endRow();
      if (kind === "box") state = "closed";
    } else {
      state = "open";
      addLine(content, line);
    }
  });
  if (state === "open" && ["box", "psql"].includes(kind)) {
    throw damaged(lastLine, "the table's last line is missing");
  }
  endRow();
  return "a table from a SQL client";
}
