/**
 * Every column of an export is counted as it goes by, since which one holds the hashes is known
 * only at the end, and standard input cannot be read again.
 */
import { overLimit } from "../../errors.ts";
import { cellValue, isHashLike, namesPassword } from "./cells.ts";
import { CSV_HASH, fromCsvRow, fromRecord } from "./firebase.ts";
import type { Place } from "./report.ts";
import { type Reader, Tally } from "./tally.ts";
import { damaged } from "./text.ts";

/** Some rows of one shape. A dump or a JSON document may have several such. */
export type Table = { name: string; rows: number; headerLine: number | null };

/** A column, or a field of JSON records, which has no number. */
export type Column = {
  table: Table;
  name?: string;
  number?: number;
  tally: Tally;
  /** Set if rows may have gone by before it was counted. */
  isPartial?: boolean;
};

/** Beyond the first number, only columns that may be the one are counted. The second is the limit. */
const MAX_COLUMNS = { any: 2000, likely: 2500 };

/** Whether `--column` names a column: by its number, its name, or that after its table's. */
export function isNamed({ table, name, number }: Omit<Column, "tally">, wanted: string): boolean {
  if (number !== undefined && wanted === `${number}`) return true;
  if (name === undefined) return false;
  const [path, end] = [`.${table.name}.${name}`, `.${wanted}`].map((text) => text.toLowerCase());
  return end.length > name.length && path.endsWith(end);
}

/** The tables of an export. */
export class Tables {
  readonly columns: Column[] = [];
  /** What `--column` names. */
  readonly wanted?: string;
  private readonly reader: Reader;

  constructor(reader: Reader, wanted?: string) {
    this.reader = reader;
    this.wanted = wanted;
  }

  /** Starts to count a column, unless there are too many and nothing speaks for this one. */
  private open(about: Omit<Column, "tally">, firstValue = ""): Column | undefined {
    const { columns, wanted } = this;
    const isFull = columns.length >= MAX_COLUMNS.any;
    const isLikely = (): boolean =>
      wanted ? isNamed(about, wanted) : namesPassword(about.name ?? "") || isHashLike(firstValue);
    if (isFull && !isLikely()) return undefined;
    if (columns.length >= MAX_COLUMNS.likely) {
      throw overLimit(`the export has over ${MAX_COLUMNS.likely} columns or fields: pass --column`);
    }
    const isPartial = isFull && !wanted && !namesPassword(about.name ?? "");
    const column = { ...about, tally: new Tally(this.reader), isPartial };
    columns.push(column);
    return column;
  }

  /** Starts a table of cells in rows, and returns the function that takes each row. */
  ofRows(
    width: number,
    header?: { line: number; names: (string | undefined)[] },
    name = "",
  ): (cells: string[], line: number) => void {
    const table: Table = { name, rows: 0, headerLine: header?.line ?? null };
    const columns = Array.from({ length: width }, (_, i) =>
      this.open({ table, name: header?.names[i] || undefined, number: i + 1 }),
    );
    return (cells, line) => {
      const values = cells.map(cellValue);
      if (values.length < width || values.slice(width).some(Boolean)) {
        const hint = values.length > width ? ". A cell that holds the separator needs quotes" : "";
        throw damaged(line, `it has ${values.length} cells, where others have ${width}${hint}`);
      }
      table.rows++;
      const firebase = header ? undefined : fromCsvRow(values);
      columns.forEach((column, i) => {
        column?.tally.add((i === CSV_HASH && firebase) || values[i], { line });
      });
    };
  }

  /** Starts a table of JSON records, and returns the function that takes each, by dotted path. */
  ofRecords(name: string): (fields: Map<string, string>, line: number) => void {
    const table: Table = { name, rows: 0, headerLine: null };
    const columns = new Map<string, Column>();
    return (fields, line) => {
      const place: Place = { line, record: ++table.rows };
      const firebase = fromRecord(fields);
      for (const [path, value] of fields) {
        const column = columns.get(path) ?? this.open({ table, name: path }, value);
        if (!column) continue;
        columns.set(path, column);
        column.tally.add((path === "passwordHash" && firebase) || value, place);
      }
    };
  }
}
