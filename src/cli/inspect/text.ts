/** The text of an export, in whatever encoding, read in constant memory. */
import { Buffer } from "node:buffer";
import { MIB } from "../../base/checks.ts";
import { invalid, overLimit, UniscryptError } from "../../base/errors.ts";
import { guessEncoding } from "../../saved-sites/encoding.ts";

/** The most characters in one user's record. */
export const MAX_RECORD: number = MIB;

/** A text that is read once. */
export type Text = {
  /** Its start, by which its format is known: all of it, or more than any one record. */
  head: string;
  /** All of it, the head too, in small pieces. */
  pieces: AsyncIterable<string>;
  close(): Promise<unknown>;
};

const PIECE = 65536;

/** An export that is cut or malformed. No cause may quote it. */
export const damaged = (line: number, cause: string): UniscryptError =>
  invalid(`the export is cut or malformed at line ${line}: ${cause}`);

/** Whether an error is from {@link damaged}. */
export const isDamage = (error: unknown): error is UniscryptError =>
  error instanceof UniscryptError && error.message.startsWith("the export is cut");

/** An export that failed must not pass for a table with nothing wrong in it. */
export const noRows = (): UniscryptError =>
  invalid("there are no hashes in the input: it has no rows");

/** A record over {@link MAX_RECORD}. */
export const tooLong = (line: number): UniscryptError =>
  overLimit(
    `the record at line ${line} is over 1 MiB: look for a quote that is not closed, or export fewer columns`,
  );

async function* decode(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let start = new Uint8Array(0);
  for await (const chunk of chunks) {
    if (decoder) {
      yield decoder.decode(chunk, { stream: true });
      continue;
    }
    start = new Uint8Array(Buffer.concat([start, chunk]));
    if (start.length < 2) continue;
    decoder = new TextDecoder(guessEncoding(start));
    yield decoder.decode(start, { stream: true });
  }
  yield decoder ? decoder.decode() : new TextDecoder().decode(start);
}

/** Starts to read some bytes as text. */
export async function openText(chunks: AsyncIterable<Uint8Array>): Promise<Text> {
  const rest = decode(chunks);
  let head = "";
  while (head.length <= MAX_RECORD + PIECE) {
    const next = await rest.next();
    if (next.done) break;
    head += next.value;
  }
  async function* pieces(): AsyncGenerator<string> {
    for (let at = 0; at < head.length; at += PIECE) yield head.slice(at, at + PIECE);
    yield* rest;
  }
  return { head, pieces: pieces(), close: () => rest.return(undefined) };
}

/** The first lines of a head, which are enough to tell its format by. */
export const firstLines = (head: string): string[] => head.split(/\r\n|\n|\r/, 500);

/** The most characters in a line, and the error for one that has more. */
export type LineLimit = { most: number; error(line: number): UniscryptError };

/** Calls `visit` with each line and its number, and resolves to the last. A line ends in LF, CRLF or CR. */
export async function eachLine(
  { pieces }: Text,
  visit: (line: string, number: number) => void,
  limit: LineLimit = { most: MAX_RECORD, error: tooLong },
): Promise<number> {
  let count = 0;
  let rest = "";
  const checked = (line: string): string => {
    if (line.length > limit.most) throw limit.error(count + 1);
    return line;
  };
  for await (const text of pieces) {
    // A CR at the end may be the first half of a CRLF.
    const lines = (rest + text).split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop() as string;
    for (const line of lines) visit(checked(line), ++count);
    checked(rest);
  }
  if (rest) visit(rest.replace(/\r$/, ""), ++count);
  return count;
}
