/** PBKDF2 hashes as Django, Werkzeug and passlib store them. */
import { equalBytes } from "../bytes.ts";
import { overLimit } from "../errors.ts";
import { fromBase64, fromHex } from "../stored/encoding.ts";
import { malformed, readAs } from "../stored/unreadable.ts";
import { utf8 } from "../text.ts";
import { type OldHash, type Reading, unstoppable } from "./old-hash.ts";
import { DIGESTS, type Digest, derivePbkdf2 } from "./pbkdf2.ts";

const MAX_ITERATIONS = 10_000_000;

const fromPasslib = (text: string): Uint8Array => fromBase64(text.replace(/\./g, "+"));

/** For each writer: how it marks the digest, and how it encodes the salt and the key. */
const WRITERS = [
  { start: /^pbkdf2_(sha1|sha256)\$/, salt: utf8, key: fromBase64 },
  { start: /^pbkdf2:(sha1|sha256|sha512):/, salt: utf8, key: fromHex },
  { start: /^\$pbkdf2-(sha256|sha512)\$/, salt: fromPasslib, key: fromPasslib },
];

function readFields(rest: string, digest: Digest, writer: (typeof WRITERS)[number]): Reading {
  const fields = /^(\d+)\$([^$]*)\$([^$]*)$/.exec(rest);
  if (!fields) throw malformed("it does not hold iterations, a salt and a key");
  const iterations = Number(fields[1]);
  const salt = writer.salt(fields[2]);
  const key = writer.key(fields[3]);
  // A longer key would multiply the work.
  if (key.length !== DIGESTS[digest].outputLen) throw malformed("its key has the wrong length");
  if (!iterations) throw malformed("it has no iterations");
  if (iterations > MAX_ITERATIONS) {
    throw overLimit(
      `the stored hash must have at most ${MAX_ITERATIONS} iterations: check it with pbkdf2`,
    );
  }
  return unstoppable(`iterations=${iterations}`, async (password) => {
    const derived = await derivePbkdf2(password, salt, iterations, key.length, digest);
    const equal = equalBytes(derived, key);
    derived.fill(0);
    return equal;
  });
}

/** Reads a PBKDF2 hash. `undefined` if it is not one; an error if it is malformed or too costly. */
export function readPbkdf2(text: string): OldHash | undefined {
  for (const writer of WRITERS) {
    const [start, digest] = writer.start.exec(text) ?? [];
    if (!start) continue;
    const layout = `pbkdf2-${digest}`;
    const read = (): Reading => readFields(text.slice(start.length), digest as Digest, writer);
    return { layout, readings: [readAs(layout, read)] };
  }
  return undefined;
}
