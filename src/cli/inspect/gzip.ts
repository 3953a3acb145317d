/** Unpacks an export that is in gzip, as it is read. */
import { Buffer } from "node:buffer";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { invalid } from "../../base/errors.ts";
import { codeOf } from "../files.ts";

/** The same bytes or, if they start as gzip does, those that it holds. */
export async function* gunzipped(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const rest = chunks[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < 2) {
    const next = await rest.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* all(): AsyncGenerator<Uint8Array> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  try {
    const isGzip = start[0] === 0x1f && start[1] === 0x8b;
    // Any error of the pipeline also ends its last stream, and so is thrown here.
    yield* isGzip ? pipeline(Readable.from(all()), createGunzip(), () => {}) : all();
  } catch (error) {
    if (!codeOf(error)?.startsWith("Z_")) throw error;
    throw invalid("the gzip file is cut or damaged: fetch it again");
  } finally {
    await rest.return?.();
  }
}
