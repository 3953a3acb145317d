/**
 * The one class of error that this library throws. Branch on `code`; messages may be reworded.
 *
 * @example
 * ```ts
 * try {
 *   syncScrypt("password", "salt", 1000, 8, 1, 32);
 * } catch (error) {
 *   if (error instanceof UniscryptError) console.log(error.code); // "INVALID_ARGUMENT"
 * }
 * ```
 */
export class UniscryptError extends Error {
  /** The kind of fault. A code keeps its meaning in every later version. */
  declare readonly code:
    | "INVALID_ARGUMENT"
    | "INVALID_RULES"
    | "MALFORMED_HASH"
    | "UNSUPPORTED_HASH"
    | "LIMIT_EXCEEDED"
    | "OUT_OF_MEMORY"
    | "MISSING_FEATURE"
    | "CANCELLED"
    | "BUSY";

  /** Makes an error. The message must hold no secret. */
  constructor(code: UniscryptError["code"], message: string) {
    super(message);
    this.name = "UniscryptError";
    this.code = code;
  }
}

/** An argument or option that breaks a rule. */
export const invalid = (message: string): UniscryptError =>
  new UniscryptError("INVALID_ARGUMENT", message);

/** A request that is well formed but too large. */
export const overLimit = (message: string): UniscryptError =>
  new UniscryptError("LIMIT_EXCEEDED", message);

const NO_MEMORY = "could not allocate the memory";

/** An allocation that the runtime refused. Code that knows no algorithm has no `remedy` to name. */
export const outOfMemory = (remedy?: string): UniscryptError =>
  new UniscryptError("OUT_OF_MEMORY", remedy ? `${NO_MEMORY}: ${remedy}` : NO_MEMORY);

/** Gives a remedy to an {@link outOfMemory} that has none. Any other error comes back as it is. */
export const withMemoryRemedy = (error: unknown, remedy: string): unknown =>
  error instanceof UniscryptError && error.message === NO_MEMORY ? outOfMemory(remedy) : error;

/** Whether an error is {@link outOfMemory}. */
export const isOutOfMemory = (error: unknown): boolean =>
  error instanceof UniscryptError && error.code === "OUT_OF_MEMORY";

/** Work that the host stopped, as Cloudflare does at its CPU limit. */
export const killed = (): UniscryptError =>
  new UniscryptError("CANCELLED", "the host stopped this call at a time limit: raise the limit");

/** A call that found the queue full. */
export const busy = (): UniscryptError =>
  new UniscryptError("BUSY", "too many calls are waiting: try again later, or raise maxQueue");

/** Runs `work`. An allocation that fails in it becomes {@link outOfMemory}; no other error does. */
export function orOutOfMemory<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    // Engines agree on no class for this, so their words have to serve.
    const words = /memory|allocat|too large|invalid (typed )?array (buffer )?length/i;
    throw words.test(String(error)) ? outOfMemory() : error;
  }
}

/** The result of `work`, or the error of ours that it throws. Any other error is thrown on. */
export function orFault<T>(work: () => T): T | UniscryptError {
  try {
    return work();
  } catch (error) {
    if (error instanceof UniscryptError) return error;
    throw error;
  }
}

/** A built-in that this runtime does not have. */
export const missing = (feature: string): UniscryptError =>
  new UniscryptError("MISSING_FEATURE", `this runtime lacks ${feature}: load a polyfill for it`);
