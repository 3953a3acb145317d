/** The commands. Each checks all that it was given before it asks for a secret. */

import { type Secret, secrets } from "../base/secrets.ts";
import { checkRunnable } from "../hasher/candidates.ts";
import { hashUnder } from "../hasher/hasher.ts";
import { logIn, loginFor } from "../hasher/login.ts";
import { candidatesFor } from "../hasher/wrapped/unwrap.ts";
import { withCall } from "../pool/engine.ts";
import { getHashIdAsync } from "../site/hash-id.ts";
import { checkWritable } from "../stored/hash.ts";
import { type Flags, type Given, SWITCH, TEXT, TEXTS } from "./arguments.ts";
import { calibrateCommand } from "./calibrate.ts";
import type { CommandPolicy } from "./policy.ts";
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

/** What one word after `uniscrypt` accepts, and does. */
export type Command = {
  operand?: string;
  flags: Flags;
  run(given: Given): Promise<Result>;
};

const POLICY_FLAGS: Flags = { policy: TEXT, "pepper-file": TEXT };
const STORED_FLAGS: Flags = { ...POLICY_FLAGS, format: TEXT, maxmem: TEXT, maxwork: TEXT };
const LAYOUT_FLAGS: Flags = { layouts: TEXTS, "secret-file": TEXT };
const HASH_FLAGS: Flags = {
  algorithm: TEXT,
  cost: { ...TEXT, short: "N" },
  "block-size": { ...TEXT, short: "r" },
  parallelization: { ...TEXT, short: "p" },
  ...STORED_FLAGS,
};

function idCommand(given: Given): Promise<string> {
  warnOfSlip("the ID", given.operand);
  return getHashIdAsync(given.operand, { legacy: given.has("legacy") });
}

/** A command that works under a policy, whose secrets are wiped when it ends. */
const underPolicy =
  (
    run: (given: Given, policy: CommandPolicy, secret: Secret) => Promise<Result>,
    { logsIn }: { logsIn: boolean },
  ): Command["run"] =>
  async (given) => {
    // The parsers are loaded only by the commands that need them.
    const { policyFrom } = await import("./policy.ts");
    const [secret, wipe] = secrets();
    try {
      return await run(given, policyFrom(given, secret, logsIn), secret);
    } finally {
      wipe();
    }
  };

async function hashCommand(_given: Given, policy: CommandPolicy): Promise<string> {
  if (!policy.stated) checkWritable(policy.settings);
  const password = await readSecret("Password: ", "Password again: ");
  return withProgress((control) => withCall(control, (call) => hashUnder(call, password, policy)));
}

async function verifyCommand(
  { operand }: Given,
  policy: CommandPolicy,
  secret: Secret,
): Promise<boolean> {
  checkRunnable(candidatesFor(operand, policy.settings, secret, policy.previous));
  const login = loginFor(secret, await readSecret("Password: "), policy);
  return !!(await withProgress((control) =>
    withCall(control, (call) => logIn(call, operand, login)),
  ));
}

const identify = async (given: Given, policy: CommandPolicy): Promise<Result> =>
  (await import("./identify/identify.ts")).identifyCommand(given, policy);

const inspect = async (given: Given, policy: CommandPolicy): Promise<Verdict> =>
  (await import("./inspect/command.ts")).inspectCommand(given, policy);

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
    hash: { flags: HASH_FLAGS, run: underPolicy(hashCommand, { logsIn: false }) },
    verify: {
      operand: "stored",
      flags: { ...STORED_FLAGS, ...LAYOUT_FLAGS },
      run: underPolicy(verifyCommand, { logsIn: true }),
    },
    identify: {
      operand: "stored",
      flags: { ...POLICY_FLAGS, ...LAYOUT_FLAGS, seconds: TEXT, json: SWITCH },
      run: underPolicy(identify, { logsIn: true }),
    },
    inspect: {
      operand: "file?",
      flags: { ...HASH_FLAGS, ...LAYOUT_FLAGS, column: TEXT, json: SWITCH },
      run: underPolicy(inspect, { logsIn: false }),
    },
    calibrate: {
      flags: { algorithm: TEXT, ms: TEXT, maxmem: TEXT, json: SWITCH },
      run: calibrateCommand,
    },
  }),
);
