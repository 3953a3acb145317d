/** The parameters of one derivation, and their limits. */
import { checkInteger, checkSize, MIB } from "../base/checks.ts";
import { invalid } from "../base/errors.ts";
import { checkLimit, defaultMaxmem } from "../base/limits.ts";

/** Ceilings that are checked before anything is allocated. */
export type Limits = {
  /** The largest table, 128·N·r, in bytes. The default is 1 GiB, or 256 MiB in `verify`. */
  maxmem?: number;
  /** The most work, N·r·p. The default is none, or 2^24 in `verify`. */
  maxwork?: number;
};

/** The names in {@link Limits}. */
export const LIMITS: readonly string[] = ["maxmem", "maxwork"];

/** scrypt's cost parameters. */
export type Cost = { N: number; r: number; p: number };

/** A checked request for one derivation. */
export type Job = Cost & {
  password: Uint8Array;
  salt: Uint8Array;
  dkLen: number;
  /** The most that this job's tables may take together. */
  maxmem: number;
  /** The part of its call's progress that this job makes. The default is all of it. */
  share?: number;
};

/** The size in bytes of one lane's table. */
export const tableBytes = ({ N, r }: Omit<Cost, "p">): number => 128 * N * r;

/** The number of BlockMix chunks to compute, up to a constant. */
export const work = ({ N, r, p }: Cost): number => N * r * p;

/** The exponent of a power of two. `Math.log2` alone need not be exact. */
export const log2 = (N: number): number => Math.round(Math.log2(N));

/** Whether N is a power of two from 2, of any size. */
export const isValidN = (N: number): boolean => Number.isInteger(N) && N > 1 && 2 ** log2(N) === N;

/** Refuses cost parameters that scrypt does not define. */
export function checkCost({ N, r, p }: Cost): void {
  if (!isValidN(N)) throw invalid("N (cost) must be a power of two from 2");
  checkInteger(r, "r (blockSize)", 1);
  checkInteger(p, "p (parallelization)", 1);
}

/** Refuses a cost that is over the limits, and returns the `maxmem` in force. */
export function checkLimits(cost: Cost, limits: Limits): number {
  const { maxmem = defaultMaxmem(), maxwork = Infinity } = limits;
  checkSize(128 * cost.r * cost.p, "the block buffer 128*r*p", 16 * MIB);
  checkLimit("the table size 128*N*r", tableBytes(cost), "maxmem", maxmem);
  checkLimit("the work N*r*p", work(cost), "maxwork", maxwork);
  return maxmem;
}
