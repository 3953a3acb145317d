/** Decides whether a hash can be wrapped. That overwrites its only copy, so any doubt is a no. */
import { bytesToHex } from "@noble/hashes/utils.js";
import { equalBytes } from "../../base/bytes.ts";
import type { Secret } from "../../base/secrets.ts";
import { meansNoPassword } from "../../base/unreadable.ts";
import { MAX_STORED } from "../../stored/options.ts";
import type { Candidates } from "../candidates.ts";
import type { CheckedPolicy } from "../checked-policy.ts";
import { withSaltsSpace } from "../layouts/doubts.ts";
import type { OldHash } from "../readers/old-hash.ts";
import { blanked, LENGTHS, splitWrapped, type Wrapped, writeWrapped } from "./format.ts";
import { blankedCandidates } from "./unwrap.ts";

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

/** A hash that is left alone. It has a reason if it is of a kind that could be wrapped. */
export type Left = { why?: string };

function disagreement(hashes: OldHash[]): Left {
  const why = hashes.some(({ isGuess }) => isGuess)
    ? "a built-in guess takes another part for its key: pass previous.guess: false"
    : "its readings do not all take the same part for its key";
  return { why };
}

/** How to wrap a stored hash that was read so, or why not to. It derives nothing. */
export function planWrap(
  stored: string,
  { hashes, notRun }: Candidates,
  secret: Secret,
  { algorithm, settings, previous: hints }: Omit<CheckedPolicy, "pepper">,
): Plan | Left {
  const text = stored.trim();
  const keys = hashes.flatMap(({ readings }) =>
    readings.map(({ keyed }) => keyed && secret(keyed.key)),
  );
  const [oldKey] = keys;
  const place = hashes.find(({ keyPlace }) => keyPlace)?.keyPlace;
  if (!place || NEVER.test(text) || hashes.some((hash) => hash.stored)) return {};
  if (meansNoPassword(text)) return { why: "it starts as a mark of no password does" };
  if (notRun) return { why: "one of its readings cannot be run" };
  if (hints.layouts?.some(({ shape }) => withSaltsSpace(shape, stored).length)) {
    return { why: "it has white space at an end, which may be its salt's" };
  }
  const why = hashes.find(({ doubt }) => doubt)?.doubt;
  if (why) return { why };
  if (!oldKey || !keys.every((key) => key && equalBytes(key, oldKey))) return disagreement(hashes);

  const [salt, key] = [new Uint8Array(LENGTHS.salt), new Uint8Array(LENGTHS.key)];
  const draft = writeWrapped({
    costs: algorithm.wrapCosts,
    inner: blanked(text, place),
    salt,
    key,
  });
  const wrapped = splitWrapped(draft);
  if (!wrapped || draft.length > MAX_STORED) return { why: "it would be too long" };
  // Read as a login will read it, it must give the same recipes. That also shows that every reading
  // took its key from the part that was blanked.
  const again = blankedCandidates(wrapped.inner, settings, secret, hints);
  const isSame = !again.notRun && recipesOf(again.hashes) === recipesOf(hashes);
  return isSame ? { oldKey, wrapped } : disagreement(hashes);
}
