/** CSV and TSV, and the unaligned output of SQL clients. */
import { pipeline } from "node:stream/promises";
import { CsvError, type Options, parse } from "csv-parse";
import { parse as parseAll } from "csv-parse/sync";
import { cellValue, isHashLike, isHeading, isSurelyHeader } from "./cells.ts";
import { withoutParameters } from "./column.ts";
import { hasOutfileEscapes, refusal } from "./looks.ts";
import { checkRowCount } from "./sql-table.ts";
import { ROW_COUNT } from "./table-style.ts";
import type { Tables } from "./tables.ts";
import { damaged, firstLines, isDamage, MAX_RECORD, type Text, tooLong } from "./text.ts";

/** The separators, and the name of each one's format. Of two that fit equally, the first wins. */
const SEPARATORS: Record<string, string> = {
  "\t": "TSV",
  ";": "CSV with semicolons",
  "|": "CSV with bars",
  ",": "CSV",
};

/** Firebase and sqlite3 leave quotes inside a cell as they are. Rows are counted by the caller. */
const LENIENT: Options = {
  relax_column_count: true,
  relax_quotes: true,
  record_delimiter: ["\r\n", "\n", "\r"],
};

/** How an export is laid out. `start` is the index of its first record: the header, if it has one. */
type Layout = { delimiter: string; width: number; start: number; names?: (string | undefined)[] };

const isBlank = (cells: string[]): boolean => cells.every((cell) => !cell.trim());

const hasHash = (cells: string[]): boolean =>
  cells.some((cell) => isHashLike(cell) && !/[\t;|]/.test(cell));

/** The commonest number of cells over 1, and how well a separator that gives these rows fits. */
function fitOf(rows: string[][]): { width: number; score: number } {
  const counts = new Map<number, number>();
  for (const cells of rows) {
    const weight = hasHash(cells) ? 2 : 1;
    if (cells.length > 1) counts.set(cells.length, (counts.get(cells.length) ?? 0) + weight);
  }
  const [[width, score] = [1, 0]] = [...counts].sort((a, b) => b[1] - a[1]);
  return { width, score };
}

/** Finds the header, or else the first row, below any title. */
function findStart(rows: string[][], width: number, wanted = ""): Omit<Layout, "delimiter"> {
  const filled = (cells: string[]): number => cells.filter(Boolean).length;
  const firstHash = rows.findIndex(hasHash);
  const above = rows.slice(0, firstHash < 0 ? undefined : firstHash);
  const isWanted = (cell: string): boolean =>
    /\D/.test(wanted) && cell.toLowerCase() === wanted.toLowerCase();
  const isHeader = (cells: string[]): boolean =>
    cells.length > 1 && (cells.some(isWanted) || (filled(cells) > 1 && isSurelyHeader(cells)));
  const sure = above.findIndex((cells) => isHeader(cells) && cells.length === width);
  // Hashes that hold the separator, and have no quotes, make every row wider than its header.
  const header = sure < 0 ? above.findIndex(isHeader) : sure;
  if (header >= 0) return { width: rows[header].length, start: header, names: rows[header] };

  // A spreadsheet fills a title out with empty cells.
  const isTitle = (cells: string[]): boolean =>
    cells.length !== width || filled(cells) < Math.min(2, width - 1);
  const start = above.every(isTitle) ? above.length : above.findIndex((cells) => !isTitle(cells));
  // This may be a user whose password is not hashed, so its words are never shown.
  return { width, start, names: above[start]?.every(isHeading) ? [] : undefined };
}

function layoutOf(head: string, wanted?: string): Layout {
  const sample = withoutParameters(firstLines(head).join("\n"));
  const [{ delimiter, rows, width }] = Object.keys(SEPARATORS)
    .map((each) => {
      const options = { ...LENIENT, delimiter: each, skip_records_with_error: true };
      const rows = (parseAll(sample, options) as string[][]).map((cells) => cells.map(cellValue));
      return { delimiter: each, rows, ...fitOf(rows) };
    })
    .sort((a, b) => b.score - a.score);
  return { delimiter, ...findStart(rows, width, wanted) };
}

const lineBreaksIn = (cells: string[]): number =>
  cells.reduce((sum, cell) => sum + (cell.match(/\r\n|\n|\r/g)?.length ?? 0), 0);

/** Whether a cell holds rows, as when a quote in a format that has none is closed by a later one. */
const holdsRows = (cell: string, delimiter: string): boolean =>
  /[\r\n]/.test(cell) &&
  cell
    .split(/[\r\n]/)
    .some((line) => line.includes(delimiter) && line.split(delimiter).some(isHashLike));

/** psql pads each cell with spaces, and puts a + in the margin of one that goes on in the next line. */
const hasPsqlMargin = (cells: string[]): boolean =>
  cells.some((cell, i) => (i < cells.length - 1 ? /^ .*[+↵]$/ : /^ .* [+↵]$/).test(cell));

/** Reads the export. */
export async function readCsv(text: Text, tables: Tables): Promise<string> {
  const { delimiter, width, start, names } = layoutOf(text.head, tables.wanted);
  let addRow: ReturnType<Tables["ofRows"]> | undefined;
  /** The line on which the next record starts, its index, and the characters that it has so far. */
  let [line, index, length] = [1, 0, 0];
  let [rows, titles] = [0, 0];

  function take(cells: string[]): void {
    const isHeader = index === start && names;
    if (index === start) addRow = tables.ofRows(width, names && { line, names });
    // What stands above a sure header is no row, but with no header it may be.
    if (!addRow && !names?.length && !isBlank(cells)) titles++;
    if (!addRow || isHeader || isBlank(cells)) return;
    if (cells.length === 1 && ROW_COUNT.test(cells[0])) {
      checkRowCount(cells[0], rows, line);
    } else {
      if (delimiter === "|" && hasPsqlMargin(cells)) {
        throw refusal("the output of psql -t, with cells of several lines", "psql");
      }
      if (cells.some((cell) => holdsRows(cell, delimiter))) {
        throw damaged(line, "a quote there seems to swallow the rows after it");
      }
      addRow(cells, line);
      rows++;
    }
  }

  function onRecord(cells: string[]): null {
    if (cells.reduce((sum, cell) => sum + cell.length + 1, 0) > MAX_RECORD) throw tooLong(line);
    take(cells);
    line += 1 + lineBreaksIn(cells);
    index++;
    length = 0;
    return null;
  }

  async function* bounded(): AsyncGenerator<string> {
    for await (const piece of text.pieces) {
      // Some pieces may be waiting for the parser, so this is only a bound on memory.
      if (length > 2 * MAX_RECORD) throw tooLong(line);
      length += piece.length;
      yield piece;
    }
  }

  try {
    await pipeline(bounded, parse({ ...LENIENT, delimiter, on_record: onRecord }).resume());
  } catch (error) {
    // The parser's own messages quote the file.
    const fault = error instanceof CsvError ? damaged(line, "a quote is not closed") : error;
    if (!isDamage(fault) || names?.length || !hasOutfileEscapes(text.head)) throw fault;
    throw refusal("a file from MySQL's INTO OUTFILE, with escapes in its cells", "mysql");
  }
  if (titles)
    tables.notes.push(`${titles} lines at the start were taken for a title, and not counted.`);
  return SEPARATORS[delimiter];
}
