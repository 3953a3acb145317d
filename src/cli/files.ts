/** Files that the user names, and errors from the file system. */
import { readFileSync } from "node:fs";
import { getSystemErrorMap } from "node:util";
import { invalid } from "../base/errors.ts";

/** The code of an error from the system, such as `ENOENT`. */
export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

/** Why the system refused, in words. Node's own message repeats the path, which may be a slip. */
export function causeOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

/** The bytes of a file, which an error calls `name`. */
export function readNamed(path: string, name: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw invalid(`${name} cannot be read: ${causeOf(error)}`);
  }
}
