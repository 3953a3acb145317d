/** The `inspect` command: where its input comes from, and how its report is printed. */
import { open } from "node:fs/promises";
import process from "node:process";
import { MIB } from "../../base/checks.ts";
import { invalid } from "../../base/errors.ts";
import type { Given } from "../arguments.ts";
import { causeOf } from "../files.ts";
import { percent, withStatus } from "../progress.ts";
import { inspect } from "./inspect.ts";
import { describe } from "./report.ts";
import type { Reader } from "./tally.ts";

type Source = { chunks: AsyncIterable<Uint8Array>; size: number };

async function openSource(path: string): Promise<Source> {
  if (!path || path === "-") {
    if (process.stdin.isTTY) throw invalid("inspect needs a file, or an export on standard input");
    return { chunks: process.stdin, size: 0 };
  }
  const file = await open(path).catch((error) => {
    throw invalid(`the file cannot be opened: ${causeOf(error)}`);
  });
  const stats = await file.stat();
  if (stats.isDirectory()) throw invalid("that is a folder: name the file in it");
  return { chunks: file.createReadStream(), size: stats.size };
}

async function* showing(
  { chunks, size }: Source,
  show: (text: string) => void,
): AsyncGenerator<Uint8Array> {
  let bytes = 0;
  for await (const chunk of chunks) {
    bytes += chunk.length;
    show(`Reading: ${size ? percent(bytes / size) : `${Math.floor(bytes / MIB)} MiB`}`);
    yield chunk;
  }
}

/** Reports on an export. It has passed if every hash in it can be checked. */
export async function inspectCommand(
  given: Given,
  reader: Reader,
): Promise<{ text: string; passed: boolean }> {
  const column = given.text("column");
  if (column === "") throw invalid("--column is empty");
  const source = await openSource(given.operand);
  const report = await withStatus((show) => inspect(showing(source, show), reader, column));
  const text = given.has("json") ? JSON.stringify(report, null, 2) : describe(report, reader);
  return { text, passed: !report.problems.length };
}
