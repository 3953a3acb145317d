/** The rules scheme, which docs/site-passwords.md specifies. Its results never change. */
import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { secretCopy, secretDigest } from "../../base/secret-bytes.ts";
import type { Secret } from "../../base/secrets.ts";
import { utf8 } from "../../base/text.ts";
import type { Steps } from "../../scrypt/steps.ts";
import { FULL_COST, siteKey } from "../derive.ts";
import type { Identity, SitePassword } from "../scheme.ts";
import type { Plan } from "./plan.ts";
import { allowedRun, type Slot } from "./solve.ts";

/** Enough that each position is redrawn about 128 times. */
const MOVES_PER_CHARACTER = 64;

/** Returns a number below `count`, which is at most 256. */
export type Draw = (count: number) => number;

/** Draws evenly from the bytes of HMAC(key, "0"), HMAC(key, "1") and so on. */
export function drawsFrom(secret: Secret, key: Uint8Array): Draw {
  let block: Uint8Array;
  let used = 0;
  return (count) => {
    for (;;) {
      if (used % 32 === 0)
        block = secret(secretDigest(hmac.create(sha256, key), utf8(String(used / 32))));
      const byte = block[used++ % 32];
      // Taking the bytes above the last whole multiple would favour low numbers.
      if (byte < 256 - (256 % count)) return byte % count;
    }
  };
}

/**
 * Walks at random from the plan's solution. A move swaps two slots and redraws both, and is undone
 * if it makes too long a run. So the password always meets the rules, and the time is fixed. A move
 * is as likely as its reverse, so the walk favours none of the passwords that it can reach.
 */
export function walk({ solution, runs }: Plan, draw: Draw): string {
  const redraw = ({ set }: Slot): Slot => ({ set, code: set.charCodeAt(draw(set.length)) });
  let slots = solution;
  for (let moves = MOVES_PER_CHARACTER * slots.length; moves > 0; moves--) {
    const i = draw(slots.length);
    const j = draw(slots.length);
    const next = [...slots];
    next[i] = redraw(slots[j]);
    next[j] = redraw(slots[i]);
    if (next.every((_, index) => allowedRun(next, index, runs))) slots = next;
  }
  return String.fromCharCode(...slots.map((slot) => slot.code));
}

/** Joins texts with the byte 0xFF, which UTF-8 never holds, so no other input gives these bytes. */
function fields(secret: Secret, texts: string[]): Uint8Array {
  const end = Uint8Array.of(0xff);
  return secret(secretCopy(...texts.flatMap((text) => [secret(utf8(text)), end])));
}

/** Derives a password that meets a site's rules. */
export function* rulesScheme(
  secret: Secret,
  { password, service, variant, hashId }: Identity,
  plan: Plan,
): Steps<SitePassword> {
  const seed = fields(secret, [password, service, variant]);
  const salt = fields(secret, ["uniscrypt rules 1", hashId, plan.meaning]);
  const key = yield* siteKey(seed, salt, FULL_COST);
  return { pass: walk(plan, drawsFrom(secret, key)), hash: bytesToHex(key) };
}
