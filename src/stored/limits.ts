/** What a stored hash, which is untrusted, may ask for. */
import { MIB } from "../base/checks.ts";
import { checkLimit, defaultMaxmem } from "../base/limits.ts";
import { type Cost, checkLimits, tableBytes, work } from "../scrypt/job.ts";
import type { HashSettings } from "./options.ts";

/** Of N·r·p. */
const MAX_WORK = 2 ** 24;

/**
 * The limits on what a stored hash may ask. The defaults stretch to the settings' own costs, so
 * that what `hash` wrote with them can be verified.
 */
export function storedLimits({ limits, params }: HashSettings): {
  maxmem: number;
  maxwork: number;
} {
  const {
    maxmem = Math.min(Math.max(256 * MIB, tableBytes(params)), defaultMaxmem()),
    maxwork = Math.max(MAX_WORK, work(params)),
  } = limits;
  return { maxmem, maxwork };
}

/**
 * PBKDF2 fills and reads the block buffer in one piece, on the calling thread. That counts as the
 * work of this N, so the default allows a buffer of 1 MiB.
 */
const BUFFER_N = 2048;

/** Refuses a buffer that would stop the event loop. `maxwork` can raise this limit, but not lower it. */
function checkBuffer(stored: Cost, { limits, params }: HashSettings): void {
  const workOf = ({ r, p }: Cost): number => work({ N: BUFFER_N, r, p });
  const limit = Math.max(MAX_WORK, workOf(params), limits.maxwork ?? 0);
  checkLimit(`the work on the block buffer, ${BUFFER_N}*r*p,`, workOf(stored), "maxwork", limit);
}

/** Refuses a stored hash that asks for too much, and returns the `maxmem` in force. */
export function checkAffordable(stored: Cost, settings: HashSettings): number {
  const maxmem = checkLimits(stored, storedLimits(settings));
  checkBuffer(stored, settings);
  return maxmem;
}
