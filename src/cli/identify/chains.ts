/**
 * Long chains of digests on Node's own hash function, in buffers that are used again. A pass takes
 * a third of the time that the evaluator's does. What is found is proved without them.
 *
 * Each digest passes through a string, which is what makes it quick. The password is one already.
 */
import { Buffer } from "node:buffer";
import { hash } from "node:crypto";
import { MIN_KEY } from "../../base/unreadable.ts";
import { evaluate, NOTHING, type Values } from "../../hasher/layouts/evaluate.ts";
import type { DigestName } from "../../hasher/layouts/functions.ts";
import { type Template, uses } from "../../hasher/layouts/template.ts";
import { DIGESTS } from "../../hasher/pbkdf2.ts";

/** Where a repeat holds the digest, if it does so once, as it is or in hex. */
export function placeOfDigest(
  repeat: Template,
): { index: number; encoding: "hex" | "binary" } | undefined {
  const [part, ...others] = repeat.filter((each) => uses([each], "digest"));
  const isHex =
    "fn" in part && part.name === "hex" && part.rest.length === 1 && "value" in part.rest[0];
  if (others.length || !(isHex || "value" in part)) return undefined;
  return { index: repeat.indexOf(part), encoding: isHex ? "hex" : "binary" };
}

/** The start of each digest after `values.digest`, for a repeat that has a {@link placeOfDigest}. */
export function* digestChain(
  name: DigestName,
  repeat: Template,
  { index, encoding }: NonNullable<ReturnType<typeof placeOfDigest>>,
  values: Values,
): Generator<Uint8Array> {
  const [before, whole] = [repeat.slice(0, index), repeat].map(
    (each) => evaluate(each, values) ?? NOTHING,
  );
  const input = Buffer.from(whole.buffer, whole.byteOffset, whole.length);
  const start = Buffer.alloc(MIN_KEY);
  try {
    while (input.length) {
      const digest = hash(name, input, encoding);
      input.write(digest, before.length, "binary");
      start.write(digest, encoding);
      yield start;
    }
  } finally {
    for (const bytes of [before, whole, start]) bytes.fill(0);
  }
}

/** PBKDF2's first block is the running XOR of a chain of HMACs, so one chain gives every count's. */
export function* pbkdf2Chain(
  name: DigestName,
  password: Uint8Array,
  salt: Uint8Array,
): Generator<Uint8Array> {
  const { blockLen, outputLen } = DIGESTS[name];
  const key =
    password.length > blockLen
      ? hash(name, password, "buffer")
      : Buffer.from(password.slice().buffer);
  /** HMAC's key under one of its two pads, with room for a digest after it. */
  const padded = (pad: number): Buffer =>
    Buffer.alloc(blockLen + outputLen, pad).map((byte, i) => byte ^ (key[i] ?? 0)) as Buffer;
  const [inner, outer] = [0x36, 0x5c].map(padded);
  const first = Buffer.concat([inner.subarray(0, blockLen), salt, Uint8Array.of(0, 0, 0, 1)]);
  const sum = new Uint8Array(MIN_KEY);
  try {
    for (let input: Buffer = first; ; input = inner) {
      outer.write(hash(name, input, "binary"), blockLen, "binary");
      inner.write(hash(name, outer, "binary"), blockLen, "binary");
      for (let i = 0; i < MIN_KEY; i++) sum[i] ^= inner[blockLen + i];
      yield sum;
    }
  } finally {
    for (const bytes of [key, inner, outer, first, sum]) bytes.fill(0);
  }
}
