/** Says why a stored hash cannot be read. No message holds any of it. */
import { UniscryptError } from "./errors.ts";
import { warnOnce } from "./warn.ts";

/** A stored hash that cannot be read. */
export const unreadable = (why: string): UniscryptError =>
  new UniscryptError("MALFORMED_HASH", `the stored hash ${why}`);

/** The errors of {@link malformed} that do not yet name their layout. */
const unnamed: WeakSet<object> = /* @__PURE__ */ new WeakSet();

/** A stored hash that breaks a rule of its layout. */
export function malformed(cause: string): UniscryptError {
  const error = unreadable(`is malformed: ${cause}`);
  unnamed.add(error);
  return error;
}

/** Whether an error is about a hash that cannot be read, for which a check is false. */
export const isUnreadable = (error: unknown): error is UniscryptError =>
  error instanceof UniscryptError && error.code === "MALFORMED_HASH";

/** Runs `read`. If that finds the hash malformed, the error names `layout` and the remedy. */
export function readAs<T>(layout: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!isUnreadable(error) || !unnamed.has(error)) throw error;
    const remedy = "If it was cut or changed, restore it or reset the password";
    throw new UniscryptError(error.code, `${error.message} (read as ${layout}). ${remedy}`);
  }
}

/** MySQL's hash, which starts as a mark of no password does. */
export const MYSQL: RegExp = /^\*[\da-f]{40}$/i;

/** Whether a stored value is one of the usual marks of an account that has no password. */
export const meansNoPassword = (text: string): boolean =>
  /^($|[!*])/.test(text.trim()) && !MYSQL.test(text.trim());

/**
 * The result of `read`. If `stored` cannot be read, it is `null`, and the program or else the
 * console is told why the check is about to be false.
 */
export function orReport<T>(
  read: () => T,
  stored: string,
  onUnreadable?: (error: UniscryptError) => void,
): T | null {
  try {
    return read();
  } catch (error) {
    if (!isUnreadable(error)) throw error;
    if (onUnreadable) {
      onUnreadable(error);
    } else if (!meansNoPassword(stored)) {
      warnOnce(`no password can match, as ${error.message}`);
    }
    return null;
  }
}

/** A shorter stored key would match too many passwords; an empty one would match all. */
export const MIN_KEY = 10;

/** Refuses a key that would match too many passwords. */
export function checkKey({ length }: Uint8Array): void {
  if (length < MIN_KEY) throw malformed(`its key is under ${MIN_KEY} bytes`);
}
