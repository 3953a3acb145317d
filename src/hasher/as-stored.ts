/** Reads a hash through what its store has added: a mark of LDAP's before it, or NULs after it. */
import { orFault, UniscryptError } from "../base/errors.ts";

/**
 * Reads a text as it stands or, failing that, `bare`, which is the same with nothing added. If
 * neither can be read, the error says what is wrong with the bare one, under the code that the
 * whole one gives. So a hash that is false as it stands never rejects, as programs rely on.
 */
export function readAsStored<T>(text: string, bare: string, read: (text: string) => T): T {
  if (bare === text) return read(text);
  const whole = orFault(() => read(text));
  if (!(whole instanceof UniscryptError)) return whole;
  const inner = orFault(() => read(bare));
  if (inner instanceof UniscryptError) throw new UniscryptError(whole.code, inner.message);
  return inner;
}
