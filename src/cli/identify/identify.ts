/** The `identify` command. */
import process from "node:process";
import { invalid } from "../../errors.ts";
import { readTemplate } from "../../migrate/layouts/shape.ts";
import { TEST_VALID } from "../../stored/foreign.ts";
import { storedText } from "../../stored/parse.ts";
import type { Given } from "../arguments.ts";
import { percent, withStatus } from "../progress.ts";
import { readSecret } from "../secret.ts";
import { UNSEEN } from "../terminal.ts";
import { warn } from "../warnings.ts";
import { type Needed, type Outcome, search } from "./search.ts";

function failure({ tried, left, overLimit }: Outcome): string {
  const rest = left ? ` Time ran out before the ${left} least likely.` : "";
  const limit = overLimit ? `\nThey could not run it: ${overLimit}.` : "";
  const searched = tried
    ? `Then ${tried} recipes were tried: MD5, SHA-1, SHA-256 and SHA-512, bare and salted, and PBKDF2 and
scrypt with the numbers in the hash and the usual costs, on each order and encoding of its fields.${rest}`
    : "No field of it is a key of 10 bytes or more in hex or base64, so nothing else could be tried.";
  return `No recipe was found. The built-in readers do not match this password.${limit}
${searched}

What to do next:
- Check the password, and that the hash is whole. In a Unix shell, put the hash in single quotes.
- If the salt has a column of its own, join the two, as in 'salt:hash', and try again.
- A pepper, a fixed salt or an unusual cost cannot be guessed. Look them up in the program that
  made the hash, write the layout by hand, and check it with uniscrypt verify --layouts.
- For any other algorithm, pass previous.verify to verifyAndUpgrade. ${TEST_VALID}.
`;
}

function warnOfOwnText({ previous }: Needed): void {
  const literals = previous?.layouts?.flatMap(({ shape }) => readTemplate(shape).literals) ?? [];
  if (literals.some((literal) => /[a-z\d+/]{12}|@/i.test(literal))) {
    warn("the shape has literal text that may be this user's own: check it with inspect --layouts");
  }
}

/** Finds the options that log a hash's password in. Without any, it says why, and is false. */
export async function identifyCommand(given: Given): Promise<string | boolean> {
  const stored = storedText(given.operand);
  if (stored.search(UNSEEN) >= 0) throw invalid("the stored hash holds a control character");
  const password = await readSecret("Password: ");
  const outcome = await withStatus((show) =>
    search(password, stored, (fraction) => show(`Searching: ${percent(fraction)}`)),
  );
  const { needed } = outcome;
  if (!needed) {
    process.stderr.write(failure(outcome));
    return false;
  }
  warnOfOwnText(needed);
  const json = JSON.stringify(needed, null, 2);
  if (given.has("json")) return json;
  return needed.previous
    ? `Found. Pass these options to verifyAndUpgrade. ${TEST_VALID}.\n\n${json}`
    : `Found. verifyAndUpgrade reads this hash with no options. ${TEST_VALID}.`;
}
