/**
 * What differs between runtimes, looked up when it is needed and never at import. A global that
 * exists may still throw, as Node's do in Next.js's edge runtime, so each look-up is only a try.
 */

type Globals = {
  process?: {
    platform?: string;
    versions?: { openssl?: string };
    getBuiltinModule?(name: string): unknown;
    constrainedMemory?(): unknown;
  };
  navigator?: { userAgent?: string; hardwareConcurrency?: number };
};

const host = globalThis as Globals;

/** The result of `use`, or `undefined` if the host makes it throw. */
export function tryHost<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

const positive = (value: unknown): number | undefined =>
  typeof value === "number" && value >= 1 ? Math.floor(value) : undefined;

/** A built-in module of Node, where there are any. No bundler sees this as an import. */
export const builtin = <T>(name: string): T | undefined =>
  tryHost(() => host.process?.getBuiltinModule?.(name) as T | undefined);

/** Whether this is workerd, the runtime of Cloudflare Workers. */
export const onEdge = (): boolean =>
  tryHost(() => host.navigator?.userAgent) === "Cloudflare-Workers";

/** Whether this is Deno. */
export const onDeno = (): boolean => "Deno" in globalThis;

/** Whether this is Node or Bun, whose own scrypt runs on other threads and wipes its table. */
export const onNodeOrBun = (): boolean =>
  !onEdge() && !onDeno() && !!tryHost(() => host.process?.versions?.openssl);

/** The number of threads that can run at once. */
export const cores = (): number =>
  positive(tryHost(() => host.navigator?.hardwareConcurrency)) ??
  positive(
    tryHost(() => builtin<{ availableParallelism(): number }>("os")?.availableParallelism()),
  ) ??
  2;

/** The bytes that this process's container allows it, if it is in one. */
export const memoryLimit = (): number =>
  positive(tryHost(() => host.process?.constrainedMemory?.())) ?? Infinity;

/** Whether Linux limits this process's addresses, as `ulimit -v` does. */
export function addresses(): "unlimited" | "limited" | "unknown" {
  // Deno would ask the user for permission to read the file.
  if (onDeno() || tryHost(() => host.process?.platform) !== "linux") return "unlimited";
  const fs = builtin<{ readFileSync(path: string, encoding: string): string }>("fs");
  try {
    const limits = fs?.readFileSync("/proc/self/limits", "utf8") ?? "";
    return /Max address space +\d/.test(limits) ? "limited" : "unlimited";
  } catch (error) {
    // Node's permission model hides the limits, and does not lift them.
    const isHidden = (error as { code?: unknown } | undefined)?.code === "ERR_ACCESS_DENIED";
    return isHidden ? "unknown" : "unlimited";
  }
}

/** Milliseconds, for timing. Where there is no clock, or it is frozen, no time passes. */
export const now = (): number => tryHost(() => performance.now()) ?? 0;

let [lastReading, setBack] = [0, 0];

/**
 * Milliseconds, for waits of seconds. More hosts have this clock than {@link now}'s. It never goes
 * back, though the system's may be set back.
 */
export function wallClock(): number {
  const reading = tryHost(() => Date.now()) ?? 0;
  setBack += Math.max(0, lastReading - reading);
  lastReading = reading;
  return reading + setBack;
}
