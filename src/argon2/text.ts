/** Argon2's text, in PHC form: `$argon2id$v=19$m=…,t=…,p=…$salt$key`. */
import { checkSize } from "../base/checks.ts";
import { fromBase64, toBase64 } from "../base/encoding.ts";
import { withoutNuls } from "../base/text.ts";
import { checkKey, malformed, readAs } from "../base/unreadable.ts";
import { LANE_WORK, MAX_WORK, MIN_SALT, type Params } from "./params.ts";

/** A hash's fields. */
export type Fields = Params & { key: Uint8Array };

/** How a hash starts. The group is its type. */
export const ARGON2_START: RegExp = /^\$(argon2(?:id|i|d))\$/;

/** Hashes of version 16 were at first written with no version. */
const REST = /^(?:v=(16|19)\$)?([^$]*)\$([^$]*)\$([^$]*)$/;

/** m, t, p, keyid and data are all that there can be, so one more is enough to show a fault. */
const MAX_PAIRS = 6;

/** Decodes a field, unless it is longer than any that is written. */
function readField(text: string, name: string): Uint8Array {
  const padding = text.endsWith("==") ? 2 : text.endsWith("=") ? 1 : 0;
  checkSize(Math.floor((6 * (text.length - padding)) / 8), `the stored hash's ${name}`);
  return fromBase64(text);
}

function readCosts(text: string): Pick<Params, "m" | "t" | "p" | "data"> {
  const pairs = text.split(",", MAX_PAIRS).map((pair) => /^(\w+)=(.*)$/.exec(pair) ?? ["", "", ""]);
  const given = new Map(pairs.map(([, name, value]) => [name, value]));
  const [m, t, p] = ["m", "t", "p"].map((name) => Number(/^\d+$/.exec(given.get(name) ?? "")));
  const data = given.get("data");
  // A keyid only names the secret, and does not go into the key.
  const count = 3 + ["data", "keyid"].filter((name) => given.has(name)).length;
  // Old versions of Bun stated too little memory. With costs beyond the usual limits, that is damage.
  const isEnough = m >= 8 * p || (m > 0 && p * Math.max(8 * t, LANE_WORK) <= MAX_WORK);
  if (!t || !p || !isEnough || pairs.length !== count) {
    throw malformed("its m, t and p are not valid");
  }
  return { m, t, p, data: data === undefined ? undefined : readField(data, "data") };
}

/**
 * Reads a hash, whose parameters may be in any order. It is `undefined` if it does not start as one.
 *
 * @throws `MALFORMED_HASH`, or `LIMIT_EXCEEDED` for a field of over 1 MiB.
 */
export function readHash(text: string): Fields | undefined {
  const [start, type] = ARGON2_START.exec(text) ?? [];
  if (!start) return undefined;
  return readAs(type, () => {
    const fields = REST.exec(withoutNuls(text).slice(start.length));
    if (!fields) throw malformed("it does not hold a version, costs, a salt and a key");
    const [, version, costsText, saltText, keyText] = fields;
    const costs = readCosts(costsText);
    const [salt, key] = [readField(saltText, "salt"), readField(keyText, "key")];
    checkKey(key);
    if (salt.length < MIN_SALT) throw malformed(`its salt is under ${MIN_SALT} bytes`);
    return {
      ...costs,
      type: type as Params["type"],
      version: version === "19" ? 19 : 16,
      salt,
      key,
    };
  });
}

/** Writes a hash. */
export function writeHash({ type, version, m, t, p, data, salt }: Params, key: Uint8Array): string {
  const costs = `m=${m},t=${t},p=${p}${data?.length ? `,data=${toBase64(data)}` : ""}`;
  return `$${type}$v=${version}$${costs}$${toBase64(salt)}$${toBase64(key)}`;
}
