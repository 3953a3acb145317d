/** An export of one column, with one value a line. */
import { invalid, overLimit } from "../../base/errors.ts";
import { cellValue, isHashLike, isHeading, isSurelyHeader } from "./cells.ts";
import { looksLikeAccount } from "./passwd.ts";
import type { Report } from "./report.ts";
import { ROW_COUNT } from "./table-style.ts";
import { type Reader, Tally } from "./tally.ts";
import { damaged, eachLine, firstLines, type LineLimit, noRows, type Text } from "./text.ts";

/** Far over the longest hash, so that a line which is merely too long can still be counted. */
const LIMIT: LineLimit = {
  most: 65536,
  error: (line) => overLimit(`line ${line} is over 64 KiB: send one stored hash a line`),
};

/** A value that is a hash with other fields around it. */
const MORE_COLUMNS = /[\t|]|[,;]["']?(\$|\{|scrypt|pbkdf2|bcrypt|[\w+/]{20})|["'][,;]/;

/** A name and a hash of DES, which no look tells from a salt and a short key. */
const NAME_AND_DES = /^[^:]+:[./\da-z]{13}$/i;

function explain(value: string): string | undefined {
  if (MORE_COLUMNS.test(value)) {
    return "the line seems to hold more than one column: export only that of the hashes";
  }
  if (looksLikeAccount(value)) {
    return "the line may be a name and a hash, as in .htpasswd, but others are not. If it is, inspect such lines apart. If it starts with a salt, find its layout with uniscrypt identify";
  }
  return NAME_AND_DES.test(value)
    ? "the line may be a name and a hash of DES, as in an old .htpasswd. DES is not read"
    : undefined;
}

/** Whether a line is empty. That may be nothing, or a NULL. */
const isBlank = (line: string): boolean => /^[,;]*$/.test(line.trim());

/** Whether a line holds no value: it is blank, or a rule or a row count from a SQL client. */
const isFiller = (line: string): boolean =>
  isBlank(line) || /^[-+]{3,}$/.test(line.trim()) || ROW_COUNT.test(line);

/** A line less a table's bars, and less empty columns after it. */
const bare = (line: string): string =>
  line
    .trim()
    .replace(/^\|(.*)\|$/, "$1")
    .replace(/[,;]{1,99}$/, "");

/**
 * Hides the commas between a hash's parameters, as in `n=16384,r=8`, which part no cells. A cell of
 * padded base64 may also be letters and `=`, but is longer than such a name, and has no value.
 */
export const withoutParameters = (text: string): string =>
  text.replace(/,(?=[a-z]{1,6}=|[a-z]+=\d)/gi, "_");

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
  /** The blank lines that may be NULLs, and those that have come since the last value. */
  let [blanks, pending] = [0, 0];
  let isOver = false;
  let header = undefined as { line: number; name: string } | undefined;

  /** A client's own count tells how many of the blank lines are rows. */
  function endAt(count: number, line: number): void {
    if (count < total || count > total + blanks + pending) {
      throw damaged(line, `it counts ${count} rows, and the table has ${total + blanks + pending}`);
    }
    [total, blanks, isOver] = [count, 0, true];
  }

  function visit(content: string, line: number): void {
    const count = ROW_COUNT.exec(content)?.[1];
    if (count) endAt(Number(count), line);
    if (isBlank(content)) pending++;
    if (isFiller(content)) return;
    if (isOver) throw damaged(line, "more follows the table's end");
    const value = cellValue(bare(content));
    if (!total && !header && isHeading(value)) {
      header = { line, name: value };
      pending = 0;
    } else {
      [total, blanks, pending] = [total + 1, blanks + pending, 0];
      tally.add(value, { line }, explain);
    }
  }
  await eachLine(text, visit, LIMIT);

  if (!total) throw noRows();
  if (wanted && wanted !== "1" && wanted.toLowerCase() !== header?.name.toLowerCase()) {
    throw invalid("--column names no column: the input has only one, so leave it out");
  }
  // Many programs end their output with one blank line.
  if (!isOver) blanks += Math.max(0, pending - 1);
  const note = `${blanks} blank lines were not counted. If they are NULLs, they are users with no password.`;
  return { ...tally.report(total, header?.line ?? null), notes: blanks ? [note] : [] };
}
