import { scryptSync } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect } from "vitest";

export const vectors = (name) =>
  JSON.parse(readFileSync(new URL(`../vectors/${name}.json`, import.meta.url)));

export const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** scrypt by OpenSSL, in hex. */
export const reference = (password, salt, N, r, p, dkLen) =>
  hex(scryptSync(password, salt, dkLen, { N, r, p, maxmem: 2 ** 31 }));

/** Matches a UniscryptError. */
export const fault = (code, message = /./) =>
  expect.objectContaining({
    name: "UniscryptError",
    code,
    message: expect.stringMatching(message),
  });
