/** The `identify` command. */
import process from "node:process";
import { checkInteger } from "../../base/checks.ts";
import { invalid } from "../../base/errors.ts";
import { checkLayouts, checkSecret } from "../../hasher/layouts/check.ts";
import { TEST_VALID, WRAPPED } from "../../stored/foreign.ts";
import { storedText } from "../../stored/parse.ts";
import type { Given } from "../arguments.ts";
import { optionsFrom } from "../layouts-file.ts";
import type { Needed } from "../needed.ts";
import { percent, withStatus } from "../progress.ts";
import { readSecret } from "../secret.ts";
import { siteSecretFrom } from "../secret-file.ts";
import { UNSEEN } from "../terminal.ts";
import { warn } from "../warnings.ts";
import { caveats, failure } from "./advice.ts";
import { search } from "./search.ts";

/** With the start of the process and the last trial, the command is then done in half a minute. */
const SECONDS = 26;

/** A day. */
const MOST_SECONDS = 86_400;

function inWords(needed: Needed, json: string): string {
  if (!needed.previous) {
    return `Found. verifyAndUpgrade reads this hash with no options. ${TEST_VALID}.`;
  }
  const secret = /[<( ]secret\b/.test(json) ? ", with the secret as previous.secret" : "";
  return `Found. Pass these options to verifyAndUpgrade${secret}. ${TEST_VALID}.\n\n${json}`;
}

/** Finds the options that log a hash's password in. Without any, it says why, and is false. */
export async function identifyCommand(given: Given): Promise<string | boolean> {
  const stored = storedText(given.operand);
  const seconds = checkInteger(given.number("seconds") ?? SECONDS, "--seconds", 1, MOST_SECONDS);
  const earlier = optionsFrom(given);
  if (stored.search(UNSEEN) >= 0) throw invalid("the stored hash holds a control character");
  if (WRAPPED.test(stored)) {
    throw invalid(
      "the hash is wrapped, so its key is gone: try layouts on it with uniscrypt verify",
    );
  }
  const secret = siteSecretFrom(given);
  try {
    checkSecret(checkLayouts(earlier.previous?.layouts), secret, "pass --secret-file");
    // A space at either end may be the salt's.
    const whole = given.operand.replace(/^[^\S ]+|[^\S ]+$/g, "");
    const account = { stored: whole, secret, password: await readSecret("Password: ") };
    const outcome = await withStatus((show) =>
      search(account, {
        earlier,
        seconds,
        show: (fraction) => show(`Searching: ${percent(fraction)}`),
      }),
    );
    const { needed } = outcome;
    if (!needed) {
      process.stderr.write(failure(account, outcome, seconds));
      return false;
    }
    for (const caveat of caveats(account, needed)) warn(caveat);
    const json = JSON.stringify(needed, null, 2);
    return given.has("json") ? json : inWords(needed, json);
  } finally {
    secret?.fill(0);
  }
}
