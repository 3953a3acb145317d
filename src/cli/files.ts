/** Errors from the file system. */
import { getSystemErrorMap } from "node:util";

/** The code of an error from the system, such as `ENOENT`. */
export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

/** Why the system refused, in words. Node's own message repeats the path, which may be a slip. */
export function causeOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}
