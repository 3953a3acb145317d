/** What a match by a layout proves: some templates and algorithms lose part of a password. */
import { BCRYPT_BYTES } from "../../bcrypt/input.ts";
import type { CheckedLayout } from "./check.ts";
import { measure, NOTHING, type Values } from "./evaluate.ts";
import { hasPart, isDigest, type Part, type Template, uses } from "./template.ts";

/** So many characters of a digest, even in hex, are the 10 bytes of the least key. */
const ENOUGH_OF_DIGEST = 20;

/** Whether a part holds the password itself, and not only a digest of it. */
const isBare = (part: Part): boolean =>
  "fn" in part ? !isDigest(part) && part.rest.some(isBare) : uses([part], "password");

/** Whether bcrypt reads some part that holds the password to its end, or enough of its digest. */
function reachesBcrypt(input: Template, values: Values): boolean {
  return input.some((part, i) => {
    if (!uses([part], "password")) return false;
    const end = measure(input.slice(0, i + 1), values).length;
    const start = measure(input.slice(0, i), values).length;
    const startsWithDigest = "fn" in part && !isBare(part) && uses([part.rest[0]], "password");
    return end < BCRYPT_BYTES || (startsWithDigest && start + ENOUGH_OF_DIGEST <= BCRYPT_BYTES);
  });
}

/** Whether a match with these bytes, before any pepper, shows that they are the whole password. */
export function provesWhole(
  { algorithm, input, saltInput, repeat }: CheckedLayout,
  known: Omit<Values, "digest">,
): boolean {
  const inLatin1 = (part: Part): boolean => "fn" in part && part.name === "latin1" && isBare(part);
  // In UTF-8, every character over U+00FF starts with a byte from this one.
  const isOverLatin1 = known.password.some((byte) => byte >= 0xc4);
  if (isOverLatin1 && hasPart([...input, ...saltInput, ...repeat], inLatin1)) return false;
  return algorithm !== "bcrypt" || reachesBcrypt(input, { ...known, digest: NOTHING });
}
