/** The aligned tables that psql, mysql and sqlite3 print, with or without borders. */
import { invalid } from "../../base/errors.ts";
import { isHashLike } from "./cells.ts";
import { refusal, remedyFor } from "./looks.ts";
import {
  BAR,
  cellsOf,
  goesOn,
  isRule,
  MORE,
  ROW_COUNT,
  type Style,
  styleOf,
} from "./table-style.ts";
import type { Tables } from "./tables.ts";
import { damaged, eachLine, isDamage, MAX_RECORD, type Text, tooLong } from "./text.ts";

/** Refuses a table that has not as many rows as its last line says. */
export function checkRowCount(footer: string, rows: number, line: number): void {
  const count = Number(ROW_COUNT.exec(footer)?.[1]);
  if (count !== rows) throw damaged(line, `it counts ${count} rows, and the table has ${rows}`);
}

/** Whether a text that starts so is such a table. */
export const isSqlTable = (head: string): boolean => !!styleOf(head);

/** The width at which sqlite3 wraps a cell. A bcrypt hash has just as many characters. */
const WRAP = 60;

/** Whether a row may be part of one. In Markdown, sqlite3 puts nothing between rows that it wraps. */
function mayBePiece(cells: string[]): boolean {
  const isCut = (cell: string): boolean =>
    cell.length === WRAP && isHashLike(cell) && !cell.startsWith("$2");
  return (cells.length > 1 && !cells[0]) || cells.some(isCut);
}

async function readRows(text: Text, tables: Tables): Promise<void> {
  const style = styleOf(text.head) as Style;
  const { headerLine, kind, wraps } = style;
  let addRow: ReturnType<Tables["ofRows"]>;
  let rows = 0;
  /** The row that is being gathered, and any start of a line that mysql has broken inside a cell. */
  let row: { cells: string[]; line: number } | undefined;
  let broken = "";
  let state = "open" as "open" | "closed" | "over";

  function endRow(): void {
    if (!row) return;
    if (kind === "markdown" && mayBePiece(row.cells)) {
      throw refusal("a Markdown table with wrapped cells", "sqlite3");
    }
    addRow(row.cells, row.line);
    rows++;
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
      row.cells[i] = (row.cells[i] ?? "") + (continues ? cell.replace(MORE, "") : cell).trim();
    }
    if (!continues && !wraps) endRow();
  }

  const lastLine = await eachLine(text, (content, line) => {
    if (line === headerLine) {
      const names = (cellsOf(content, style) ?? []).map((name) => name.trim());
      addRow = tables.ofRows(style.spans.length, { line, names });
    } else if (line <= headerLine + 1) {
      // The title, and the rule under the header.
    } else if (ROW_COUNT.test(content) && !broken) {
      endRow();
      checkRowCount(content, rows, line);
      state = "over";
    } else if (state === "over" || (state === "closed" && !(wraps && BAR.test(content[0] ?? "")))) {
      if (isRule(content) || BAR.test(content) || content.split(/\s+/).some(isHashLike)) {
        throw damaged(line, "more follows the table's end");
      }
      state = "over";
    } else if (kind === "box" ? isRule(content) : !(kind === "spaces" ? content : content.trim())) {
      // With no bars, a line of spaces is a row of NULLs, and only an empty one parts rows.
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
}

/** Reads the table. */
export async function readSqlTable(text: Text, tables: Tables): Promise<string> {
  try {
    await readRows(text, tables);
  } catch (error) {
    if (!isDamage(error)) throw error;
    throw invalid(`${error.message}. ${remedyFor("psql", "mysql", "sqlite3")}`);
  }
  return "a table from a SQL client";
}
