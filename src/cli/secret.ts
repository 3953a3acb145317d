/** Gets a secret from the user. */
import { Buffer } from "node:buffer";
import process from "node:process";
import { MIB } from "../base/checks.ts";
import { invalid, overLimit } from "../base/errors.ts";
import { decodeSecret } from "./decode.ts";
import { ask } from "./prompt.ts";
import { warnOfSlip } from "./warnings.ts";

/** The longest password as UTF-16, with a byte-order mark and CRLF. */
const MAX_INPUT = 2 * MIB + 6;

async function readStandardInput(): Promise<string> {
  const bytes = Buffer.alloc(MAX_INPUT);
  let length = 0;
  try {
    for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
      chunk.copy(bytes, length);
      chunk.fill(0);
      length += chunk.length;
      if (length > MAX_INPUT) throw overLimit("password must be at most 1 MiB");
    }
    const secret = decodeSecret(bytes.subarray(0, length));
    warnOfSlip("the password", secret);
    return secret;
  } finally {
    bytes.fill(0);
  }
}

/** Reads standard input or, on a terminal, asks each question and wants the same answer to all. */
export async function readSecret(...questions: string[]): Promise<string> {
  if (!process.stdin.isTTY) return readStandardInput();
  const [first, ...others] = await ask(questions);
  if (others.some((other) => other !== first)) throw invalid("the two passwords differ: try again");
  return first;
}
