/** The commands. Each checks all that it was given before it asks for a secret. */

import { checkRunnable, readAny } from "../migrate/readers/read.ts";
import { firstMatch, planTries } from "../migrate/tries.ts";
import { secrets } from "../scrypt/secrets.ts";
import { withCall } from "../scrypt/steps.ts";
import { getHashIdAsync } from "../site/hash-id.ts";
import { checkWritable, hash } from "../stored/hash.ts";
import { type HashOptions, readSettings } from "../stored/options.ts";
import { Password } from "../stored/password.ts";
import { type Flags, type Given, SWITCH, TEXT } from "./arguments.ts";
import { calibrateCommand } from "./calibrate.ts";
import { withProgress } from "./progress.ts";
import { readSecret } from "./secret.ts";
import { OPTION_FLAGS } from "./sites/flags.ts";
import { sitesCommand } from "./sites/list.ts";
import { passwordCommand } from "./sites/password.ts";
import { warnOfSlip } from "./warnings.ts";

/** Text to print, and whether the exit code is 0 or 1. */
type Verdict = { text: string; passed: boolean };

/** The text to print, whether a password matched, a verdict, or nothing. */
export type Result = string | boolean | Verdict | undefined;

/** A command. */
export type Command = {
  operand?: string;
  flags: Flags;
  run(given: Given): Promise<Result>;
};

const STORED_FLAGS: Flags = { format: TEXT, maxmem: TEXT, maxwork: TEXT };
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

async function verifyCommand(given: Given): Promise<boolean> {
  const settings = readSettings(hashOptions(given));
  const [secret, wipe] = secrets();
  try {
    const stored = checkRunnable(readAny(given.operand, settings, secret, { argon2: true }));
    const typed = new Password(secret, await readSecret("Password: "));
    const tries = planTries(secret, typed, stored, settings, [new Uint8Array(0)]);
    return !!(await withProgress((control) =>
      withCall(control, (call) => firstMatch(call, tries)),
    ));
  } finally {
    wipe();
  }
}

async function inspect(given: Given): Promise<Verdict> {
  const settings = readSettings(hashOptions(given));
  // Only this command needs the parsers.
  const { inspectCommand } = await import("./inspect/command.ts");
  return inspectCommand(given, settings);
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
    verify: { operand: "stored", flags: STORED_FLAGS, run: verifyCommand },
    inspect: {
      operand: "file?",
      flags: { ...HASH_FLAGS, column: TEXT, json: SWITCH },
      run: inspect,
    },
    calibrate: { flags: { ms: TEXT, maxmem: TEXT, json: SWITCH }, run: calibrateCommand },
  }),
);
