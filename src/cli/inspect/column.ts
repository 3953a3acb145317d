/** An export of one column, with one value a line. */
import { invalid, overLimit } from "../../errors.ts";
import { cellValue, isHashLike, isHeading, isSurelyHeader } from "./cells.ts";
import type { Report } from "./report.ts";
import { type Reader, Tally } from "./tally.ts";
import { eachLine, firstLines, type LineLimit, noRows, type Text } from "./text.ts";

/** Far over the longest hash, so that a line which is merely too long can still be counted. */
const LIMIT: LineLimit = {
  most: 65536,
  error: (line) => overLimit(`line ${line} is over 64 KiB: send one stored hash a line`),
};

/** A value that is a hash with other fields around it. */
const MORE_COLUMNS = /[\t|]|[,;]["']?(\$|\{|scrypt|pbkdf2|bcrypt|[\w+/]{20})|["'][,;]/;

const explain = (value: string): string | undefined =>
  MORE_COLUMNS.test(value)
    ? "the line seems to hold more than one column: export only that of the hashes"
    : undefined;

/** Whether a line holds no value: it is blank, or a rule or a row count from a SQL client. */
const isFiller = (line: string): boolean =>
  /^(|[-+]{3,}|[,;]+|\(\d+ rows?( affected)?\))$/.test(line.trim());

/** A line less a table's bars, and less empty columns after it. */
const bare = (line: string): string =>
  line
    .trim()
    .replace(/^\|(.*)\|$/, "$1")
    .replace(/[,;]{1,99}$/, "");

/** Hides the commas between a hash's parameters, as in `n=16384,r=8`, which part no cells. */
export const withoutParameters = (text: string): string => text.replace(/,(?=[a-z]+=)/gi, "_");

/** Whether an export that starts so has one column. A few odd lines in one are its problems. */
export function isOneColumn(head: string): boolean {
  const rows = firstLines(withoutParameters(head))
    .filter((line) => !isFiller(line))
    .map((line) =>
      bare(line)
        .split(/[\t,;|]/)
        .map(cellValue),
    );
  const firstHash = rows.findIndex((cells) => cells.some(isHashLike));
  const above = rows.slice(0, firstHash < 0 ? undefined : firstHash);
  if (above.some((cells) => cells.length > 1 && isSurelyHeader(cells))) return false;
  const isWide = (cells: string[]): boolean => cells.length > 1;
  const withHashes = rows.filter((cells) => cells.some(isHashLike));
  // Rows with no hash may have lost their last, empty cell.
  const telling = withHashes.length ? withHashes : rows;
  return 2 * telling.filter(isWide).length <= telling.length;
}

/** Reads the column. `wanted` may only be its number, or its name. */
export async function readColumn(text: Text, reader: Reader, wanted?: string): Promise<Report> {
  const tally = new Tally(reader);
  let total = 0;
  let header = undefined as { line: number; name: string } | undefined;

  function visit(content: string, line: number): void {
    if (isFiller(content)) return;
    const value = cellValue(bare(content));
    if (!total && !header && isHeading(value)) {
      header = { line, name: value };
    } else {
      total++;
      tally.add(value, { line }, explain);
    }
  }
  await eachLine(text, visit, LIMIT);

  if (!total) throw noRows();
  if (wanted && wanted !== "1" && wanted.toLowerCase() !== header?.name.toLowerCase()) {
    throw invalid("--column names no column: the input has only one, so leave it out");
  }
  return tally.report(total, header?.line ?? null);
}
