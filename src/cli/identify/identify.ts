/** The `identify` command. */
import process from "node:process";
import { checkInteger } from "../../base/checks.ts";
import { invalid } from "../../base/errors.ts";
import { TEST_VALID, WRAPPED } from "../../stored/foreign.ts";
import { storedText } from "../../stored/parse.ts";
import type { Given } from "../arguments.ts";
import { optionsFrom } from "../layouts-file.ts";
import type { Needed } from "../needed.ts";
import type { CommandPolicy } from "../policy.ts";
import { percent, withStatus } from "../progress.ts";
import { readSecret } from "../secret.ts";
import { UNSEEN } from "../terminal.ts";
import { warn } from "../warnings.ts";
import { caveats, failure } from "./advice.ts";
import { search } from "./search.ts";
import { extended, proofUnder } from "./under-policy.ts";

/** With the start of the process and the last trial, the command is then done in half a minute. */
const SECONDS = 26;

/** A day. */
const MOST_SECONDS = 86_400;

const HASHER = "createHasher, from uniscrypt/hasher,";

const ADDS_BCRYPT =
  "plain bcrypt is listed too, since the policy writes it. So until a hash is upgraded, the text that its layout gives bcrypt also logs in";

const withSecret = (json: string): string =>
  /[<( ]secret\b/.test(json) ? ", with the secret as previous.secret" : "";

function optionsInWords({ previous }: Needed, json: string): string {
  if (!previous?.layouts && previous?.guess === undefined) {
    const words = `Found. ${HASHER} reads this hash with no setting.`;
    const others = `verifyAndUpgrade needs these options. ${TEST_VALID}.`;
    return previous ? `${words}\n${others}\n\n${json}` : words;
  }
  return `Found. ${HASHER} needs this in its policy${withSecret(json)}.\n\n${json}`;
}

function policyInWords(json: string, hasPepper: boolean): string {
  const pepper = hasPepper ? ", with its pepper" : "";
  return `Found. ${HASHER} reads this hash under this policy${pepper}${withSecret(json)}.\n\n${json}`;
}

/** Finds the options that log a hash's password in. Without any, it says why, and is false. */
export async function identifyCommand(
  given: Given,
  { stated, pepper, siteSecret }: CommandPolicy,
): Promise<string | boolean> {
  const stored = storedText(given.operand);
  const seconds = checkInteger(given.number("seconds") ?? SECONDS, "--seconds", 1, MOST_SECONDS);
  if (pepper && !stated) {
    throw invalid("--pepper-file needs --policy: give an old program's pepper with --secret-file");
  }
  if (stored.search(UNSEEN) >= 0) throw invalid("the stored hash holds a control character");
  if (WRAPPED.test(stored)) {
    throw invalid(
      "the hash is wrapped, so its key is gone: try layouts on it with uniscrypt verify",
    );
  }
  // A policy already holds what the files of --layouts do.
  const earlier = stated ? {} : optionsFrom(given);
  // A space at either end may be the salt's.
  const whole = given.operand.replace(/^[^\S ]+|[^\S ]+$/g, "");
  const account = { stored: whole, secret: siteSecret, password: await readSecret("Password: ") };
  const outcome = await withStatus((show) =>
    search(account, {
      earlier,
      underPolicy: stated && proofUnder(stated, pepper),
      seconds,
      show: (fraction) => show(`Searching: ${percent(fraction)}`),
    }),
  );
  const { needed } = outcome;
  if (!needed) {
    process.stderr.write(failure(account, outcome, seconds));
    return false;
  }
  const found = stated && extended(stated, needed);
  const printed = found?.policy ?? needed;
  for (const caveat of caveats(account, printed)) warn(caveat);
  if (found?.addsBcrypt) warn(ADDS_BCRYPT);
  const json = JSON.stringify(printed, null, 2);
  if (given.has("json")) return json;
  return found ? policyInWords(json, !!pepper) : optionsInWords(needed, json);
}
