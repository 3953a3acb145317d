/** Decides whether a hash can be wrapped. That overwrites its only copy, so any doubt is a no. */
import { bytesToHex } from "@noble/hashes/utils.js";
import { equalBytes } from "../../bytes.ts";
import type { Secret } from "../../secrets.ts";
import { type HashSettings, MAX_STORED } from "../../stored/options.ts";
import { meansNoPassword } from "../../unreadable.ts";
import type { OldHash } from "../readers/old-hash.ts";
import type { Candidates, Hints } from "../readers/read.ts";
import { blanked, LENGTHS, splitWrapped, type Wrapped, writeWrapped } from "./format.ts";
import { readInner } from "./read.ts";

/** A loose layout may fit these too, and take the wrong part for the key. */
const NEVER = /^\$(wrapped|f\w+scrypt)\$/;

/** All that a login takes from some readings, but for their keys' bytes. */
const recipesOf = (hashes: OldHash[]): string =>
  JSON.stringify(
    hashes.map(({ layout, readings }) => [
      layout,
      readings.map(({ costs, keyed }) => [
        costs,
        keyed && [bytesToHex(keyed.salt), keyed.key.length],
      ]),
    ]),
  );

/** The old key, which is marked as secret, and the wrapped hash with its salt and key still zero. */
export type Plan = { oldKey: Uint8Array; wrapped: Wrapped };

/** How to wrap a trimmed hash that was read so, or `undefined` to leave it alone. It derives nothing. */
export function planWrap(
  text: string,
  { hashes, notRun }: Candidates,
  settings: HashSettings,
  secret: Secret,
  hints: Hints,
): Plan | undefined {
  const keys = hashes.flatMap(({ readings }) =>
    readings.map(({ keyed }) => keyed && secret(keyed.key)),
  );
  if (meansNoPassword(text) || NEVER.test(text)) return undefined;
  const [oldKey] = keys;
  const place = hashes.find(({ keyPlace }) => keyPlace)?.keyPlace;
  if (!place || !oldKey || notRun || hashes.some(({ stored }) => stored)) return undefined;
  if (!keys.every((key) => key && equalBytes(key, oldKey))) return undefined;

  const [salt, key] = [new Uint8Array(LENGTHS.salt), new Uint8Array(LENGTHS.key)];
  const draft = writeWrapped({ ...settings.params, inner: blanked(text, place), salt, key });
  const wrapped = splitWrapped(draft);
  if (!wrapped || draft.length > MAX_STORED) return undefined;
  // Read as a login will read it, it must give the same recipes. That also shows that every reading
  // took its key from the part that was blanked.
  const again = readInner(wrapped.inner, settings, secret, hints);
  const isSame = !again.notRun && recipesOf(again.hashes) === recipesOf(hashes);
  return isSame ? { oldKey, wrapped } : undefined;
}
