/** The aligned tables that psql, mysql and sqlite3 print, with or without borders. */
import { BAR, cellsOf, goesOn, isRule, ROW_COUNT, type Style, styleOf } from "./table-style.ts";
import type { Tables } from "./tables.ts";
import { damaged, eachLine, MAX_RECORD, type Text, tooLong } from "./text.ts";

/** Refuses a table that has not as many rows as its last line says. */
export function checkRowCount(footer: string, rows: number, line: number): void {
  const count = Number(ROW_COUNT.exec(footer)?.[1]);
  if (count !== rows) throw damaged(line, `it counts ${count} rows, and the table has ${rows}`);
}

/** Whether a text that starts so is such a table, of more than one column. */
export const isSqlTable = (head: string): boolean => !!styleOf(head);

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
    if (!row) return;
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
