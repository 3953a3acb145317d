/**
 * Every column of an export is counted as it goes by, since which one holds the hashes is known
 * only at the end, and standard input cannot be read again.
 */
import { overLimit } from "../../base/errors.ts";
import { cellValue, isHashLike, namesPassword } from "./cells.ts";
import { CSV_HASH, fromCsvRow, fromRecord } from "./firebase.ts";
import type { Place } from "./report.ts";
import { type Reader, Tally } from "./tally.ts";
import { damaged } from "./text.ts";

/** Some rows of one shape. A dump or a JSON document may have several such. */
export type Table = {
  name: string;
  rows: number;
  headerLine: number | null;
  /** For an array within JSON records: its path in those, and their table. */
  within?: { key: string; table: Table };
  /** Set once a record has had a field that names a user. */
  hasUsers?: boolean;
};

/** A column, or a field of JSON records, which has no number. */
export type Column = {
  table: Table;
  name?: string;
  number?: number;
  tally: Tally;
  /** Set if rows may have gone by before it was counted. */
  isPartial?: boolean;
  /** For a field, the records that have it. */
  present?: number;
  /** For a field in an array: the last outer record that had a value, and whether one had several. */
  lastOwner?: number;
  isRepeated?: boolean;
};

/** Beyond the first number, only columns that may be the one are counted. The second is the limit. */
const MAX_COLUMNS = { any: 2000, likely: 2500 };

/** A field by which a record is known for a user, and not for a page or a table of them. */
const USER_FIELD = /^(_?id|uid|localId|user_?id|e-?mail|user_?name|login)(\.|$)/i;

type Named = Pick<Column, "table" | "name" | "number">;

/** A column's name, after that of its table. */
export const pathOf = ({ table, name }: Named): string =>
  [table.name, name].filter(Boolean).join(".");

/** The part of that which may say what it holds. */
export const wordsFor = ({ table, name = "" }: Named): string =>
  `${table.within?.key ?? ""} ${name}`;

/** Whether `--column` names a column: by its number, its name, or that after its table's. */
export function isNamed(column: Named, wanted: string): boolean {
  const { name, number } = column;
  if (number !== undefined && wanted === `${number}`) return true;
  if (name === undefined || wanted.length < name.length) return false;
  return `.${pathOf(column)}`.toLowerCase().endsWith(`.${wanted.toLowerCase()}`);
}

/** How many users a column is about, and each reason to doubt that. */
export function rowsOf({ table, present, isRepeated }: Column): { rows: number; notes: string[] } {
  const owners = table.within?.table;
  if (owners?.hasUsers && !isRepeated) return { rows: owners.rows, notes: [] };
  const lacking = table.rows - (present ?? table.rows);
  const notes = [
    owners?.hasUsers &&
      "Some records have several such values, so the total is of values, and not of users.",
    lacking > 0 &&
      `${lacking} of the records have no such field, and count as users with no password. Check that they are users.`,
  ];
  return { rows: table.rows, notes: notes.filter((note) => typeof note === "string") };
}

/** A table of JSON records, and the function that takes each one's fields, by dotted path. */
export type Records = { table: Table; add(fields: Map<string, string>, line: number): void };

/** The tables of an export. */
export class Tables {
  readonly columns: Column[] = [];
  /** What a reader has passed over, for the report. */
  readonly notes: string[] = [];
  /** What `--column` names. */
  readonly wanted?: string;
  private readonly reader: Reader;
  private readonly records: Map<string, Records> = new Map();

  constructor(reader: Reader, wanted?: string) {
    this.reader = reader;
    this.wanted = wanted;
  }

  /** Starts to count a column, unless there are too many and nothing speaks for this one. */
  private open(about: Named, firstValue = ""): Column | undefined {
    const { columns, wanted } = this;
    const isFull = columns.length >= MAX_COLUMNS.any;
    const isLikely = (): boolean =>
      wanted ? isNamed(about, wanted) : namesPassword(wordsFor(about)) || isHashLike(firstValue);
    if (isFull && !isLikely()) return undefined;
    if (columns.length >= MAX_COLUMNS.likely) {
      throw overLimit(`the export has over ${MAX_COLUMNS.likely} columns or fields: pass --column`);
    }
    const isPartial = isFull && !wanted && !namesPassword(wordsFor(about));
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

  /** The table of JSON records with this name. Pages, and rows of one model, all go to the same. */
  ofRecords(name: string, within?: Table["within"]): Records {
    const key = JSON.stringify([name, within?.key, within?.table.name, !!within?.table.within]);
    const known = this.records.get(key);
    if (known) return known;
    const table: Table = { name, rows: 0, headerLine: null, within };
    const columns = new Map<string, Column>();
    const add = (fields: Map<string, string>, line: number): void => {
      const place: Place = { line, record: ++table.rows };
      const firebase = fromRecord(fields);
      for (const [path, value] of fields) {
        table.hasUsers ||= USER_FIELD.test(path);
        const column = columns.get(path) ?? this.open({ table, name: path }, value);
        if (!column) continue;
        columns.set(path, column);
        // Beyond the limit only a table that has a column is kept, which bounds the memory.
        if (columns.size === 1) this.records.set(key, records);
        const { values } = column.tally;
        column.tally.add((path === "passwordHash" && firebase) || value, place);
        column.present = (column.present ?? 0) + 1;
        if (!within || column.tally.values === values) continue;
        column.isRepeated ||= column.lastOwner === within.table.rows;
        column.lastOwner = within.table.rows;
      }
    };
    const records = { table, add };
    if (this.records.size < MAX_COLUMNS.any) this.records.set(key, records);
    return records;
  }
}
