/** The `uniscrypt` command. Standard output holds the result alone. */
import process from "node:process";
import { invalid } from "../base/errors.ts";
import { version } from "../version.ts";
import { readArguments } from "./arguments.ts";
import { COMMANDS, type Result } from "./commands.ts";
import { HELP } from "./help.ts";
import { note } from "./warnings.ts";

async function run([name, ...args]: string[]): Promise<Result> {
  if (["--help", "-h", "help"].includes(name)) return HELP;
  if (["--version", "-v"].includes(name)) return version;
  const command = COMMANDS.get(name);
  if (!command) {
    const names = [...COMMANDS.keys()].join(", ");
    throw invalid(`the first argument must be a command (${names}): see uniscrypt --help`);
  }
  const given = readArguments(args, command.flags, command.operand);
  return given ? await command.run(given) : HELP;
}

function finish(result: Result): void {
  if (result === undefined) return;
  if (typeof result === "boolean") {
    // A script reads the exit code; a person at a terminal cannot see it.
    if (process.stderr.isTTY) process.stderr.write(result ? "Match.\n" : "No match.\n");
    process.exitCode = result ? 0 : 1;
    return;
  }
  const { text, passed } = typeof result === "string" ? { text: result, passed: true } : result;
  process.exitCode = passed ? 0 : 1;
  process.stdout.write(`${text}\n`);
}

function fail(error: Error): void {
  note(error.message.replace(/\s*\n\s*/g, " "));
  process.exitCode = 2;
}

process.stdout.on("error", fail);
run(process.argv.slice(2)).then(finish, fail);
