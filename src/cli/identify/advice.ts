/** What `identify` says beside its result: why it failed, and what one hash cannot show. */
import { Buffer } from "node:buffer";
import { orFault, UniscryptError } from "../../base/errors.ts";
import { isAscii } from "../../base/text.ts";
import { builtInHash } from "../../hasher/candidates.ts";
import { parseShape } from "../../hasher/layouts/shape.ts";
import { DES } from "../../stored/foreign.ts";
import { readSettings } from "../../stored/options.ts";
import type { Needed } from "../needed.ts";
import { strangeWords } from "./places.ts";
import type { Account } from "./prove.ts";
import type { Outcome } from "./search.ts";

/** The name of a hash's kind, if the hash itself says how it was made. */
function kindOf(stored: string): string | undefined {
  const hash = orFault(() =>
    builtInHash(stored, readSettings(undefined), (it) => it, { argon2: true, crypt: true }),
  );
  return hash instanceof UniscryptError || hash.isAssumed ? undefined : hash.layout;
}

/** Whether a binary column, as a database exports it, holds only the characters of some text. */
const hasTextAsBytes = (stored: string): boolean =>
  [...stored.matchAll(/[\\0]x([\da-f]{40,})/gi)].some(([, hex]) =>
    /^[ -~]+$/.test(Buffer.from(hex, "hex").toString("latin1")),
  );

/** The steps that this account's look calls for. */
function particularSteps({ stored, password, secret }: Account): string[] {
  const steps: [boolean, string][] = [
    [DES.test(stored), "It may be crypt(3)'s DES, which is not read, and needs previous.verify."],
    [
      /^[^$:]+:[${]/.test(stored),
      "If it starts with the user's name, give only the part after the colon.",
    ],
    [hasTextAsBytes(stored), "The binary column holds text: export it as text, and try again."],
    [/([\da-f]{2}[- ]){15}/i.test(stored), "Remove the marks between the bytes, and try again."],
    [
      /(?<![a-z\d+/])([\da-f]{31}|[\da-f]{39}|[\da-f]{63}|[\da-f]{127})(?![a-z\d+/])/i.test(stored),
      "A digest seems to have lost a leading 0: pad it to its full length, and try again.",
    ],
    [!secret, "If the program has a secret, a pepper or a fixed salt, give it with --secret-file."],
    [
      /^\$(argon2id|2[aby]|scrypt)\$/.test(stored),
      "If a hasher wrote it, pass its --policy and its --pepper-file.",
    ],
    [
      !isAscii(password),
      "Try an account whose password is ASCII. If that is found, the program encodes other\n  characters in a way that needs previous.verify.",
    ],
  ];
  return steps.filter(([applies]) => applies).map(([, step]) => step);
}

/** What to say of a search that found nothing. */
export function failure(
  account: Account,
  { tried, isCutShort, overLimit }: Outcome,
  seconds: number,
): string {
  const kind = overLimit ? undefined : kindOf(account.stored);
  const notFound = isCutShort
    ? `No recipe was found in ${seconds} seconds. Time ended the search, with less likely ones left to try.`
    : "No recipe was found.";
  const first = kind
    ? `The password may be wrong: this hash is of a known kind (${kind}), and does not match it.`
    : `${notFound} The built-in readers do not match this password.`;
  const limit = overLimit ? `\nA recipe could not be run: ${overLimit}.` : "";
  const searched = tried
    ? `Then ${tried} recipes were tried: digests, HMAC, PBKDF2, scrypt or bcrypt, with the password, the
salt and any secret in many orders and encodings, at the hash's numbers and the usual costs.`
    : "Nothing else could be tried: no field is a key of 10 bytes or more in hex or base64, at a cost\nthat there is time for.";
  const steps = [
    "Check the password, and that the hash is whole. In a Unix shell, put the hash in single quotes.",
    "If the salt has a column of its own, join the two, as in 'salt:hash', and try again. The salt\n  may also be the user's name, email address or ID.",
    ...particularSteps(account),
    ...(isCutShort ? [`Give it longer, as with --seconds ${10 * seconds}.`] : []),
    "Read the program that made the hash, write the layout by hand, and check it with\n  uniscrypt verify --layouts.",
    "For any other algorithm, give createHasher a previous.verify.",
  ];
  return `${first}${limit}\n${searched}\n\nWhat to do next:\n${steps.map((step) => `- ${step}\n`).join("")}`;
}

/** What this one account cannot show of the options that were found for it. */
export function caveats({ password }: Account, { previous }: Needed): string[] {
  const literals = previous?.layouts?.flatMap(({ shape }) => parseShape(shape).literals) ?? [];
  const isOwn = (literal: string): boolean =>
    /@|(?<![a-z\d])\d\d/i.test(literal) || strangeWords(literal).join("").length >= 8;
  const bcrypts = previous?.layouts?.filter(({ shape }) => shape === "<bcrypt>") ?? [];
  const all: [boolean, string][] = [
    [
      bcrypts.length > 0 && bcrypts.every(({ input }) => input),
      "this layout takes the place of plain bcrypt: if the table has that too, identify one of those with this result as --layouts or --policy",
    ],
    [
      literals.some(isOwn),
      "the shape has literal text that may be this user's own: check it with inspect --layouts",
    ],
    [
      literals.length > 0 && isAscii(password),
      "an ASCII password does not tell UTF-8 from Latin-1, and UTF-8 is taken: to be sure, use a password with an é in it",
    ],
  ];
  return all.filter(([applies]) => applies).map(([, caveat]) => caveat);
}
