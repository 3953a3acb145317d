/** The plan of a login: which bytes are tried against which reading, and what a match would prove. */
import { equalBytes } from "../base/bytes.ts";
import { secretCopy } from "../base/secret-bytes.ts";
import type { Secret } from "../base/secrets.ts";
import type { Call } from "../pool/call.ts";
import type { Password, UnicodeForm } from "../stored/password.ts";
import type { Escapes, OldHash, Reading } from "./readers/old-hash.ts";
import { escaped, looksEscaped, trimmed } from "./readers/php.ts";

/** One way in which an old hash's software may have spelt what was typed. */
type Spelling = {
  bytes: Uint8Array;
  /** Whether a match proves that what was typed is the whole password, and so is fit to hash anew. */
  exact: boolean;
};

/** One derivation of a login. */
export type Try = Spelling & { hash: OldHash; reading: Reading; pepper: Uint8Array };

/** The first of each set of items that have the same bytes. */
const distinct = <T>(items: T[], bytesOf: (item: T) => Uint8Array): T[] =>
  items.filter(
    (item, i) => !items.slice(0, i).some((it) => equalBytes(bytesOf(it), bytesOf(item))),
  );

/** The peppers that a hash may have, the likeliest first. One that is not current may have none. */
export function peppersFor(
  { stored }: OldHash,
  isCurrent: boolean,
  current: Uint8Array,
  listed: Uint8Array[],
): Uint8Array[] {
  const none = new Uint8Array(0);
  const all = isCurrent
    ? [current, ...listed]
    : stored
      ? [current, ...listed, none]
      : [none, ...listed, current];
  return distinct(all, (pepper) => pepper);
}

/** The Unicode form of an old hash whose software has none of its own, and that of the new hash. */
type Forms = Record<"old" | "new", UnicodeForm>;

/**
 * Whether other passwords match wherever these bytes do. HMAC ignores NULs at the end of a short
 * key, and bcrypt repeats its key after one, and reads only its start.
 */
export const isAmbiguous = (bytes: Uint8Array, blindFrom = Infinity): boolean =>
  bytes.includes(0) || bytes.length >= blindFrom;

/** A password normalised for a reading, and then as it was typed. */
function unicodeSpellings(password: Password, reading: Reading, forms: Forms): Spelling[] {
  const spellings = password.spellings(reading.normalize ?? forms.old).map((bytes) => ({
    bytes,
    // What the old form takes for the same password, the new one must too. NFKC takes the most.
    exact:
      bytes === password.typed ||
      forms.new === "NFKC" ||
      equalBytes(bytes, password.inForm(forms.new)),
  }));
  const kept = reading.mayKeepSurrogates && password.keepingSurrogates();
  return kept ? [...spellings, { bytes: kept, exact: true }] : spellings;
}

/** A password as a login form in PHP gives it, and as an import or a plugin may have. */
function phpSpellings(secret: Secret, { bytes, exact }: Spelling, escapes: Escapes): Spelling[] {
  const inner = trimmed(bytes);
  const isWhole = exact && inner.length === bytes.length;
  const isPlain = !looksEscaped(bytes, escapes);
  return [
    { bytes: escaped(inner, escapes, secret), exact: isWhole },
    { bytes: inner, exact: isWhole && isPlain },
    { bytes, exact: exact && isPlain },
  ];
}

/** Every try of a password against a hash, in order. It derives nothing. */
export function planTries(
  secret: Secret,
  password: Password,
  hash: OldHash,
  forms: Forms,
  peppers: Uint8Array[],
): Try[] {
  const unpeppered = [...hash.readings, ...(hash.rareReadings ?? [])].flatMap((reading) => {
    const { escapes, blindFrom, proves = () => true } = reading;
    const all = unicodeSpellings(password, reading, forms)
      .map(({ bytes, exact }) => ({
        bytes,
        exact: exact && !isAmbiguous(bytes, blindFrom) && proves(bytes),
      }))
      .flatMap((spelling) => (escapes ? phpSpellings(secret, spelling, escapes) : [spelling]));
    return distinct(all, ({ bytes }) => bytes).map((spelling) => ({ ...spelling, reading }));
  });
  return peppers
    .flatMap((pepper) => unpeppered.map((each) => ({ ...each, hash, pepper })))
    .filter(({ reading, bytes, pepper }) => reading.isFor?.(bytes.length + pepper.length) ?? true);
}

/** Makes the tries in order, and resolves to the first that matches. */
export async function firstMatch(call: Call, tries: Try[]): Promise<Try | undefined> {
  for (const [i, each] of tries.entries()) {
    const bytes = call.secret(secretCopy(each.bytes, each.pepper));
    const matches = (): Promise<boolean> => {
      call.report(0);
      return each.reading.matches(bytes, call);
    };
    if (await call.inPart(i / tries.length, 1 / tries.length, matches)) return each;
  }
  return undefined;
}
