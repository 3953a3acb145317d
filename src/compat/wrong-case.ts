import { warnOnce } from "../base/warn.ts";

/**
 * For an entry that ignores unknown options, as its original does. One that differs from a real
 * one only by case was surely meant as that, and leaves a default in its place, unless the real
 * one is given too.
 */
export function warnOfWrongCase(options: Record<string, unknown>, known: readonly string[]): void {
  for (const key of Object.keys(options)) {
    const meant = known.find((name) => name !== key && name.toLowerCase() === key.toLowerCase());
    if (meant && options[meant] === undefined) {
      warnOnce(
        `the option "${key}" is ignored. The real one is "${meant}", and may change the key`,
      );
    }
  }
}
