/**
 * Cleans up after code that the host has killed. Cloudflare's CPU limit and a `vm` timeout stop
 * code anywhere, run no `finally`, and leave the module's state for the next call.
 */

const unfinished: (() => void)[] = [];

/**
 * Runs `work`, which must not call into the user's program. If it is killed, the next
 * {@link recover} calls `cleanUp`, which must bear being called twice.
 */
export function guarded<T>(work: () => T, cleanUp: () => void): T {
  unfinished.push(cleanUp);
  try {
    return work();
  } finally {
    unfinished.pop();
  }
}

/** Runs `work` and then `close`, however it ends: by returning, throwing or being killed. */
export const closing = <T>(work: () => T, close: () => void): T =>
  guarded(() => {
    try {
      return work();
    } finally {
      close();
    }
  }, close);

/** For the start of a job, where no guarded work can be running: any that seems to be is dead. */
export function recover(): void {
  // An entry goes only once it has run, since this may be killed too.
  for (; unfinished.length; unfinished.pop()) unfinished[unfinished.length - 1]();
}

/** Calls into the user's program from guarded work, which a job started there must not take for dead. */
export function unguarded(callback: () => void): void {
  const alive = unfinished.splice(0);
  try {
    callback();
  } finally {
    unfinished.unshift(...alive);
  }
}
