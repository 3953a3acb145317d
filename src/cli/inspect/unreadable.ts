/** Groups the values that cannot be read by their look, which tells how many kinds there may be. */
import { BCRYPT_TEXT } from "../../bcrypt/text.ts";
import type { Look, Place } from "./report.ts";

/** Past this many, further looks are counted together. */
const MAX_LOOKS = 20;

/** No key is shorter in hex, and a shorter field is seldom the same length in every row. */
const LONG_FIELD = /(\\x|0x(?=[\da-f]{20}))?([\w+/-]{20,}={0,2})/gi;

/** The marks that are shown. Any other text may be a user's own, or a password. */
const CRYPT = /\$(\d[a-z]?|[a-z]|apr1|gy|wrapped|sha1|md5|argon2(id|i|d))\$(?=.{20})/i;

/** Within a value, only these are surely no chance of a salt's. */
const HELD: [RegExp, string][] = [
  [BCRYPT_TEXT, "bcrypt"],
  [/\$argon2(id|i|d)\$/, "Argon2"],
  [/\$[PH]\$[./\w]{31}/, "phpass"],
  [/\$[156]\$(rounds=\d+\$)?[./\w]{1,16}\$[./\w]{22}/, "crypt"],
];

/** The whole hash of a known algorithm that a value holds, if it has one: its name, and its place. */
export function heldIn(value: string): { name: string; index: number } | undefined {
  for (const [pattern, name] of HELD) {
    const index = value.search(pattern);
    if (index >= 0) return { name, index };
  }
  return undefined;
}
const NAME =
  /^[${]?(s?sha|s?md|pbkdf|scrypt|bcrypt|argon|hmac|old|v)\d*([_:-](sha|hmac)\d*)*[$:}]/i;

const NO_KEY = "no key in hex or base64";

const separatorIn = (character = ""): string => (/[:$.|,;]/.test(character) ? character : "");

/** Text beside long fields, as the separators that touch them and a sign of the rest. */
function between(text: string, isAfterField: boolean, isBeforeField: boolean): string {
  const first = isAfterField ? separatorIn(text[0]) : "";
  const last = isBeforeField ? separatorIn(text.slice(first.length).at(-1)) : "";
  return first + (text.length > first.length + last.length ? "…" : "") + last;
}

/** A value with each long field replaced by its encoding and length, and nothing else of a user's. */
export function lookOf(value: string): string {
  const crypt = CRYPT.exec(value);
  if (crypt?.index === 0) return `${crypt[0]}…`;
  const name = NAME.exec(value)?.[0] ?? "";
  const held = heldIn(value);
  if (held && held.index >= name.length) {
    return `${name}${between(value.slice(name.length, held.index), false, true)}<${held.name}>`;
  }
  const rest = value.slice(name.length);
  let [look, done] = [name, 0];
  for (const { index, 0: all, 1: mark = "", 2: field } of rest.matchAll(LONG_FIELD)) {
    const encoding = /^[\da-f]+$/i.test(field) ? "hex" : "base64";
    look += `${between(rest.slice(done, index), done > 0, true)}${mark}<${field.length} ${encoding}>`;
    done = index + all.length;
  }
  return done ? look + between(rest.slice(done), true, false) : NO_KEY;
}

/** The counts of each look, in bounded memory. */
export class Looks {
  private readonly looks: Map<string, Look> = new Map();

  add(name: string, place: Place): void {
    const { looks } = this;
    const look = looks.has(name) || (looks.size < MAX_LOOKS && name.length < 100) ? name : "others";
    const known = looks.get(look) ?? { look, count: 0, ...place };
    looks.set(look, known);
    known.count++;
  }

  /** The commonest first. */
  list(): Look[] {
    return [...this.looks.values()].sort((a, b) => b.count - a.count);
  }
}
