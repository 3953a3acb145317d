/** Reads a command's arguments. No message repeats a value, which might be a misplaced secret. */
import { parseArgs } from "node:util";
import { invalid } from "../base/errors.ts";

/** The flags that a command takes. */
export type Flags = Record<
  string,
  { type: "string" | "boolean"; short?: string; multiple?: boolean }
>;

/** A flag that takes a value. */
export const TEXT = { type: "string" } as const;

/** A flag that takes a value, and may be repeated. */
export const TEXTS = { type: "string", multiple: true } as const;

/** A flag that takes none. */
export const SWITCH = { type: "boolean" } as const;

/** What a command was given. */
export type Given = {
  /** The one positional argument, or `""` if there is none. */
  operand: string;
  has(flag: string): boolean;
  text(flag: string): string | undefined;
  /** The values of a flag that may be repeated, in order. */
  all(flag: string): string[];
  number(flag: string): number | undefined;
};

const HELP_FLAG: Flags = { help: { type: "boolean", short: "h" } };

/**
 * Checks `args` against a command's flags and the name of its operand, which ends in `?` if it may
 * be left out. `undefined` asks for help.
 */
export function readArguments(args: string[], flags: Flags, operand?: string): Given | undefined {
  // Node turns bytes that are not UTF-8 into U+FFFD, which would quietly give another password.
  if (args.some((arg) => arg.includes("\ufffd"))) {
    throw invalid("an argument is not valid text: set the terminal to UTF-8");
  }
  const options = { ...flags, ...HELP_FLAG };
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const values = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value } = token;
    if (name === "help") return undefined;
    if (!Object.keys(flags).includes(name)) {
      throw invalid(`unknown option ${rawName}: see uniscrypt --help`);
    }
    if (values.has(name) && !flags[name].multiple) throw invalid(`${rawName} is given twice`);
    if (flags[name].type === "boolean") {
      if (value !== undefined) throw invalid(`${rawName} takes no value`);
    } else if (value === undefined || (!token.inlineValue && value.startsWith("-"))) {
      throw invalid(`${rawName} needs a value (write --${name}=-x for one that starts with "-")`);
    }
    values.set(name, value === undefined ? [] : [...(values.get(name) ?? []), value]);
  }

  if (positionals.length > (operand ? 1 : 0)) {
    throw invalid(
      "too many arguments: quote any with spaces, and give a secret at the prompt or on standard input",
    );
  }
  if (operand && !operand.endsWith("?") && !positionals[0]?.trim())
    throw invalid(`<${operand}> is missing: see uniscrypt --help`);

  return {
    operand: positionals[0] ?? "",
    has: (flag) => values.has(flag),
    text: (flag) => values.get(flag)?.[0],
    all: (flag) => values.get(flag) ?? [],
    number(flag) {
      const value = values.get(flag)?.[0];
      if (value === undefined) return undefined;
      if (!/^\d+$/.test(value)) throw invalid(`--${flag} must be a whole number`);
      return Number(value);
    },
  };
}
