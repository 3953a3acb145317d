/** Reads one column of values, as databases and spreadsheets export it, in constant memory. */
import { overLimit } from "../errors.ts";
import { encodingOf } from "./decode.ts";

/** Far over the longest hash, so that a line which is merely too long can still be counted. */
const MAX_LINE = 65536;

/** Some exports leave the byte-order mark out. Hashes are ASCII, so a NUL gives UTF-16 away. */
function guessEncoding(start: Uint8Array): string {
  if (start.length > 1 && !start[0] !== !start[1]) return start[0] ? "utf-16le" : "utf-16be";
  return encodingOf(start);
}

async function* decode(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let start = new Uint8Array(0);
  for await (const chunk of chunks) {
    if (decoder) {
      yield decoder.decode(chunk, { stream: true });
      continue;
    }
    start = new Uint8Array([...start, ...chunk]);
    if (start.length < 2) continue;
    decoder = new TextDecoder(guessEncoding(start));
    yield decoder.decode(start, { stream: true });
  }
  yield decoder ? decoder.decode() : new TextDecoder().decode(start);
}

/** Calls `visit` with each line and its number. A line ends in LF, CRLF or CR. */
export async function eachLine(
  chunks: AsyncIterable<Uint8Array>,
  visit: (line: string, number: number) => void,
): Promise<void> {
  let count = 0;
  let rest = "";
  const checked = (line: string): string => {
    if (line.length <= MAX_LINE) return line;
    throw overLimit(`line ${count + 1} is over 64 KiB: send one stored hash a line`);
  };
  for await (const text of decode(chunks)) {
    // A CR at the end may be the first half of a CRLF.
    const lines = (rest + text).split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop() as string;
    for (const line of lines) visit(checked(line), ++count);
    checked(rest);
  }
  if (rest) visit(rest, ++count);
}

/** Whether a line holds no value: it is blank, or a rule or a row count from a SQL client. */
export const isFiller = (line: string): boolean =>
  /^(|[-+]{3,}|[,;]+|\(\d+ rows?( affected)?\))$/.test(line.trim());

/** The value on a line, less quotes, a table's bars and empty columns after it. A null is empty. */
export function cellOf(line: string): string {
  const cell = line
    .trim()
    .replace(/^\|(.*)\|$/, "$1")
    .replace(/[,;]{1,99}$/, "")
    .trim();
  const quote = cell[0];
  if (cell.length > 1 && "\"'".includes(quote) && cell.endsWith(quote)) {
    return cell.slice(1, -1).replaceAll(quote + quote, quote);
  }
  return /^(null|\\N)$/i.test(cell) ? "" : cell;
}

/** Whether a value could be a column's name. A bare digest, such as an MD5, could not. */
export const isHeading = (cell: string): boolean =>
  /^[\p{L}_][\p{L}_ .()-]{0,62}\d{0,3}$/u.test(cell) && !/^[\da-f]{16,}$/i.test(cell);
