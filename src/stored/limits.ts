/** What a stored hash, which is untrusted, may ask for. */
import { MIB } from "../base/checks.ts";
import { defaultMaxmem } from "../base/limits.ts";
import { type Cost, checkLimits, tableBytes, work } from "../scrypt/job.ts";
import type { HashSettings } from "./options.ts";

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
    maxwork = Math.max(2 ** 24, work(params)),
  } = limits;
  return { maxmem, maxwork };
}

/** Refuses a stored hash that asks for too much, and returns the `maxmem` in force. */
export const checkAffordable = (stored: Cost, settings: HashSettings): number =>
  checkLimits(stored, storedLimits(settings));
