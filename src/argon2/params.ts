/** The parameters of one Argon2 derivation (RFC 9106, section 3.1), and their limits. */

import { invalid, overLimit } from "../base/errors.ts";
import { checkLimit, defaultMaxmem } from "../base/limits.ts";

/** The variants, each at the place of its number. */
export const TYPES = ["argon2d", "argon2i", "argon2id"] as const;

/** What a hash records of how it was made. */
export type Params = {
  type: (typeof TYPES)[number];
  version: 16 | 19;
  /** The KiB of memory, the passes over it, and the lanes that it is cut into. */
  m: number;
  t: number;
  p: number;
  salt: Uint8Array;
  /** The associated data. */
  data?: Uint8Array;
};

/** A checked request for one derivation. */
export type Job = Params & {
  password: Uint8Array;
  secret?: Uint8Array;
  keyLength: number;
  /** Its lanes' first blocks, if they have been made already. */
  firstBlocks?: Uint8Array;
};

/** The costs and lengths that are written unless others are given. They are the `argon2` package's. */
export const DEFAULTS = { m: 65536, t: 3, p: 4, saltLength: 16, keyLength: 32 } as const;

/** The fewest bytes of salt. */
export const MIN_SALT = 8;

/** The fewest bytes of key that RFC 9106 allows. A stored hash needs more. */
export const MIN_KEY_LENGTH = 4;

/** Of m·t, the KiB that are written in all. It allows four passes over 1 GiB. */
export const MAX_WORK: number = 2 ** 22;

/**
 * What a lane counts as against `maxwork`. Each starts with 62 BLAKE2b hashes, and those of all the
 * lanes are made on the calling thread. So the default allows 512 lanes.
 */
export const LANE_WORK = 8192;

/** The KiB that a hash uses. Old versions of Bun stated less than the 8 that each lane needs. */
export const memoryOf = ({ m, p }: Pick<Params, "m" | "p">): number => Math.max(m, 8 * p);

/** Refuses a caller's salt that is too short. */
export function checkSalt({ length }: Uint8Array): void {
  if (length < MIN_SALT) throw invalid(`salt must have at least ${MIN_SALT} bytes`);
}

/** Refuses lanes that would stop the event loop. `maxwork` can raise this limit, but not lower it. */
export function checkLanes(p: number, maxwork = 0): void {
  const what = `the work of starting Argon2's lanes, ${LANE_WORK}*p,`;
  checkLimit(what, LANE_WORK * p, "maxwork", Math.max(maxwork, MAX_WORK));
}

/** Refuses costs that are over the limits. */
export function checkLimits(
  costs: Pick<Params, "m" | "t" | "p">,
  { maxmem = defaultMaxmem(), maxwork = MAX_WORK }: { maxmem?: number; maxwork?: number },
): void {
  const [m, { t, p }] = [memoryOf(costs), costs];
  checkLimit(`Argon2's memory of ${m} KiB, in bytes,`, 1024 * m, "maxmem", maxmem);
  checkLimit("Argon2's work m*t", m * t, "maxwork", maxwork);
  checkLanes(p, maxwork);
  // The kernel counts in 32 bits, and the limits are the same on every backend.
  if (1024 * m >= 2 ** 32 || m * t >= 2 ** 32) {
    throw overLimit("Argon2's memory must be under 4 GiB, and m*t under 2^32");
  }
}
