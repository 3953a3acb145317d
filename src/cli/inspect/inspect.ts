/** Counts the stored hashes in an export, in one pass. It derives nothing, and keeps no hash. */
import { invalid } from "../../base/errors.ts";
import { chooseColumn, labelOf } from "./choose.ts";
import { isOneColumn, readColumn } from "./column.ts";
import { isDump, readDump } from "./copy.ts";
import { readCsv } from "./csv.ts";
import { gunzipped } from "./gzip.ts";
import { isJson, readJson } from "./json.ts";
import { isLdif, readLdif } from "./ldif.ts";
import { refuseByLook } from "./looks.ts";
import { isPasswd, readPasswd } from "./passwd.ts";
import type { Report } from "./report.ts";
import { isSqlTable, readSqlTable } from "./sql-table.ts";
import { rowsOf, Tables } from "./tables.ts";
import type { Reader } from "./tally.ts";
import { openText, type Text } from "./text.ts";

/** Reads an export into `tables`, and resolves to the name of its format. */
type Parser = (text: Text, tables: Tables) => Promise<string>;

/** The starts of gzip within gzip, zip (and so xlsx), pg_dump's own format, SQLite's, and tar. */
const BINARY = /^(\p{Cc}\ufffd\p{Cc}|PK\p{Cc}{2}|PGDMP|SQLite format 3|.{200,257}\p{Cc}ustar)/su;

/** The reader for an export that starts so, or `undefined` for a single column. */
function readerFor(head: string): Parser | undefined {
  if (isJson(head)) return readJson;
  if (isDump(head)) return readDump;
  refuseByLook(head);
  if (isSqlTable(head)) return readSqlTable;
  return isOneColumn(head) ? undefined : readCsv;
}

/**
 * Reads an export, and reports on it. `wanted` names the column of hashes.
 */
export async function inspect(
  input: AsyncIterable<Uint8Array>,
  reader: Reader,
  wanted?: string,
): Promise<Report> {
  const text = await openText(gunzipped(input));
  try {
    const { head } = text;
    if (BINARY.test(head)) throw invalid("the file is not text: unpack it, or export it as CSV");
    if (isLdif(head)) return await readLdif(text, reader, wanted);
    if (isPasswd(head, reader)) return await readPasswd(text, reader, wanted);
    const read = readerFor(head);
    if (!read) return await readColumn(text, reader, wanted);
    const tables = new Tables(reader, wanted);
    const format = await read(text, tables);
    const { column, others } = chooseColumn(tables.columns, wanted);
    const { rows, notes } = rowsOf(column);
    return {
      ...column.tally.report(rows, column.table.headerLine),
      notes: [...tables.notes, ...notes],
      format,
      column: labelOf(column),
      otherColumns: others.map(labelOf),
    };
  } finally {
    await text.close();
  }
}
