/** Checks on arguments. No message repeats a value, since a misplaced one may be a secret. */
import { invalid, overLimit } from "./errors.ts";

/** One mebibyte: the most that a password, salt, ID, service, variant or key may hold. */
export const MIB = 1048576;

/** Returns an options object, or an empty one for none. A name outside `known` is an error. */
export function checkOptions<T extends object>(
  options: T | undefined,
  known: readonly string[],
  name = "options",
): Partial<T> {
  if (options === undefined || options === null) return {};
  if (Object.prototype.toString.call(options) !== "[object Object]") {
    throw invalid(`${name} must be a plain object`);
  }
  for (const key of Object.keys(options)) {
    if (!known.includes(key)) throw invalid(`unknown option "${key}": use ${known.join(", ")}`);
  }
  return options;
}

/** Returns `value` if it is an integer in the range. */
export function checkInteger(value: unknown, name: string, min: number, max = Infinity): number {
  if (Number.isInteger(value) && (value as number) >= min && (value as number) <= max) {
    return value as number;
  }
  throw invalid(`${name} must be an integer from ${min}${max < Infinity ? ` to ${max}` : ""}`);
}

/** Returns a boolean option, or its default for `undefined`. */
export function checkFlag(value: unknown, name: string, fallback: boolean): boolean {
  if (value === undefined) return fallback;
  if (typeof value !== "boolean") throw invalid(`${name} must be true or false`);
  return value;
}

/** Returns `value` if it is a string. */
export function checkString(value: unknown, name: string): string {
  if (typeof value !== "string") throw invalid(`${name} must be a string`);
  return value;
}

/** Refuses a size in bytes that is over `max`, a whole number of KiB. */
export function checkSize(bytes: number, name: string, max = MIB): void {
  if (bytes > max) {
    throw overLimit(
      `${name} must be at most ${max < MIB ? `${max / 1024} KiB` : `${max / MIB} MiB`}`,
    );
  }
}
