/** The `identify` command. */
import process from "node:process";
import { invalid } from "../../errors.ts";
import { TEST_VALID, WRAPPED } from "../../stored/foreign.ts";
import { storedText } from "../../stored/parse.ts";
import type { Given } from "../arguments.ts";
import { percent, withStatus } from "../progress.ts";
import { readSecret } from "../secret.ts";
import { siteSecretFrom } from "../secret-file.ts";
import { UNSEEN } from "../terminal.ts";
import { warn } from "../warnings.ts";
import { caveats, failure } from "./advice.ts";
import type { Needed } from "./prove.ts";
import { search } from "./search.ts";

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
  if (stored.search(UNSEEN) >= 0) throw invalid("the stored hash holds a control character");
  if (WRAPPED.test(stored)) {
    throw invalid(
      "the hash is wrapped, so its key is gone: try layouts on it with uniscrypt verify",
    );
  }
  const secret = siteSecretFrom(given);
  try {
    const account = { stored, secret, password: await readSecret("Password: ") };
    const outcome = await withStatus((show) =>
      search(account, (fraction) => show(`Searching: ${percent(fraction)}`)),
    );
    const { needed } = outcome;
    if (!needed) {
      process.stderr.write(failure(account, outcome));
      return false;
    }
    for (const caveat of caveats(account, needed)) warn(caveat);
    const json = JSON.stringify(needed, null, 2);
    return given.has("json") ? json : inWords(needed, json);
  } finally {
    secret?.fill(0);
  }
}
