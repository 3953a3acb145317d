/** The commands. Each checks all that it was given before it asks for a secret. */

import { secrets } from "../base/secrets.ts";
import { scrypt } from "../hasher/algorithms/scrypt.ts";
import { checkRunnable, type Hints } from "../hasher/candidates.ts";
import { checkSecret } from "../hasher/layouts/check.ts";
import { logIn } from "../hasher/login.ts";
import { candidatesFor } from "../hasher/wrapped/unwrap.ts";
import { withCall } from "../pool/engine.ts";
import { getHashIdAsync } from "../site/hash-id.ts";
import { checkWritable, hash } from "../stored/hash.ts";
import { type HashOptions, readSettings } from "../stored/options.ts";
import { Password } from "../stored/password.ts";
import { type Flags, type Given, SWITCH, TEXT, TEXTS } from "./arguments.ts";
import { calibrateCommand } from "./calibrate.ts";
import { withProgress } from "./progress.ts";
import { readSecret } from "./secret.ts";
import { siteSecretFrom } from "./secret-file.ts";
import { OPTION_FLAGS } from "./sites/flags.ts";
import { sitesCommand } from "./sites/list.ts";
import { passwordCommand } from "./sites/password.ts";
import { warnOfSlip } from "./warnings.ts";

/** Text to print, and whether the exit code is 0 or 1. */
type Verdict = { text: string; passed: boolean };

/** The text to print, whether a password matched, a verdict, or nothing. */
export type Result = string | boolean | Verdict | undefined;

/** What one word after `uniscrypt` accepts, and does. */
export type Command = {
  operand?: string;
  flags: Flags;
  run(given: Given): Promise<Result>;
};

const STORED_FLAGS: Flags = { format: TEXT, maxmem: TEXT, maxwork: TEXT };
const LAYOUT_FLAGS: Flags = { layouts: TEXTS, "secret-file": TEXT };
const HASH_FLAGS: Flags = {
  cost: { ...TEXT, short: "N" },
  "block-size": { ...TEXT, short: "r" },
  parallelization: { ...TEXT, short: "p" },
  ...STORED_FLAGS,
};

const hashOptions = (given: Given): HashOptions => ({
  N: given.number("cost"),
  r: given.number("block-size"),
  p: given.number("parallelization"),
  format: given.text("format") as HashOptions["format"],
  maxmem: given.number("maxmem"),
  maxwork: given.number("maxwork"),
});

function idCommand(given: Given): Promise<string> {
  warnOfSlip("the ID", given.operand);
  return getHashIdAsync(given.operand, { legacy: given.has("legacy") });
}

async function hashCommand(given: Given): Promise<string> {
  const options = hashOptions(given);
  checkWritable(readSettings(options));
  const secret = await readSecret("Password: ", "Password again: ");
  return withProgress((control) => hash(secret, { ...options, ...control }));
}

/** The parsers are loaded only by the commands that need them. */
const readHints = async (given: Given): Promise<Hints> =>
  (await import("./layouts-file.ts")).hintsFrom(given);

const identify = async (given: Given): Promise<Result> =>
  (await import("./identify/identify.ts")).identifyCommand(given);

async function verifyCommand(given: Given): Promise<boolean> {
  const settings = readSettings(hashOptions(given));
  const hints = await readHints(given);
  const [secret, wipe] = secrets();
  try {
    const siteSecret = siteSecretFrom(given);
    const previous = { ...hints, siteSecret: siteSecret && secret(siteSecret), peppers: [] };
    checkSecret(hints.layouts ?? [], siteSecret, "pass --secret-file");
    checkRunnable(candidatesFor(given.operand, settings, secret, previous));
    const password = new Password(secret, await readSecret("Password: "));
    const login = { password, pepper: undefined, algorithm: scrypt(settings), settings, previous };
    return !!(await withProgress((control) =>
      withCall(control, (call) => logIn(call, given.operand, login)),
    ));
  } finally {
    wipe();
  }
}

async function inspect(given: Given): Promise<Verdict> {
  const settings = readSettings(hashOptions(given));
  const hints = await readHints(given);
  // Nothing is derived, so a secret is only checked to be there.
  siteSecretFrom(given)?.fill(0);
  const { inspectCommand } = await import("./inspect/command.ts");
  return inspectCommand(given, { settings, hints });
}

/** The commands, by name. */
export const COMMANDS: Map<string, Command> = new Map(
  Object.entries<Command>({
    password: {
      operand: "service",
      flags: { id: TEXT, "hash-id": TEXT, ...OPTION_FLAGS, save: SWITCH, copy: SWITCH },
      run: passwordCommand,
    },
    sites: { flags: { json: SWITCH, forget: TEXT, id: TEXT }, run: sitesCommand },
    id: {
      operand: "id",
      flags: { legacy: SWITCH },
      run: idCommand,
    },
    hash: { flags: HASH_FLAGS, run: hashCommand },
    verify: { operand: "stored", flags: { ...STORED_FLAGS, ...LAYOUT_FLAGS }, run: verifyCommand },
    identify: {
      operand: "stored",
      flags: { ...LAYOUT_FLAGS, seconds: TEXT, json: SWITCH },
      run: identify,
    },
    inspect: {
      operand: "file?",
      flags: { ...HASH_FLAGS, ...LAYOUT_FLAGS, column: TEXT, json: SWITCH },
      run: inspect,
    },
    calibrate: { flags: { ms: TEXT, maxmem: TEXT, json: SWITCH }, run: calibrateCommand },
  }),
);
