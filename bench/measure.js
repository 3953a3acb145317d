// Runs inside the host that is being measured.
import { OTHER_BACKENDS, OTHER_ENTRANTS } from "./bcrypt-and-argon2.js";
import { ascii, ENTRANTS, ourBackend } from "./entrants.js";

export const load = (name, work) => (OTHER_ENTRANTS[work.algorithm] ?? ENTRANTS)[name](work);

/** Times the calls of one piece of work, and gives their keys as text. */
export async function time(name, derive, work, start = performance.now()) {
  // libsodium takes only salts of 32 bytes.
  const salt = (call) =>
    work.salt ? ascii(work.salt) : new Uint8Array(work.via || work.algorithm ? 16 : 32).fill(call);
  const calls = Array.from({ length: work.calls ?? 1 }, (_, call) => derive(work, salt(call)));
  const keys = await Promise.all(calls);
  const ms = performance.now() - start;
  const backend =
    name === "uniscrypt" ? await (OTHER_BACKENDS[work.algorithm] ?? ourBackend)() : undefined;
  return { ms, backend, output: keys.map((key) => Array.from(key)).join() };
}

/** The entrants take turns, twice to warm up and then `rounds` times. Returns all their samples. */
export async function warm(work, names, rounds) {
  const loaded = await Promise.all(names.map((name) => load(name, work)));
  const samples = names.map(() => []);
  for (let round = -2; round < rounds; round++) {
    for (const [i, derive] of loaded.entries()) {
      if (work.collect) {
        // A weak reference holds until the current task ends.
        await new Promise((resolve) => setTimeout(resolve, 10));
        globalThis.gc();
      }
      const sample = await time(names[i], derive, work);
      if (round >= 0) samples[i].push(sample);
    }
  }
  return samples;
}

/**
 * Each entrant's calls after `work.idle` milliseconds with none. They are spaced evenly, since one
 * that came straight after another would get the pages that it had just freed. The first rounds let
 * the allocator and the compiler settle, and are left out.
 */
export async function quiet(work, names, rounds) {
  const loaded = await Promise.all(names.map((name) => load(name, work)));
  const samples = names.map(() => []);
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  for (let round = -3; round < rounds; round++) {
    for (const i of names.keys()) {
      if (round >= 0) await pause(round || i ? work.idle / names.length : work.idle);
      const sample = await time(names[i], loaded[i], work);
      if (round >= 0) samples[i].push(sample);
    }
  }
  return samples;
}

/** One sample of the import and the first call. */
export async function first(work, name) {
  const start = performance.now();
  return time(name, await load(name, work), work, start);
}

/** The most memory that this process has had. */
export const peakMiB = () => process.resourceUsage().maxRSS / 1024;

/** One sample of calls at once, after `warmUp` calls at once, with the peak of memory. */
export async function burst(work, name, warmUp) {
  const derive = await load(name, work);
  await time(name, derive, { ...work, calls: warmUp });
  return { ...(await time(name, derive, work)), mib: peakMiB() };
}

/** The event loop's longest stop during a process's first calls, once the import is done. */
export async function firstStop(work) {
  const derive = await load("uniscrypt", work);
  let [last, stopMs] = [performance.now(), 0];
  const tick = () => {
    stopMs = Math.max(stopMs, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  const sample = await time("uniscrypt", derive, work).finally(() => clearInterval(timer));
  tick();
  return { ...sample, stopMs };
}
