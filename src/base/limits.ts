/** The ceilings on memory and work that every algorithm has. */

import { onEdge } from "../host/globals.ts";
import { MIB } from "./checks.ts";
import { invalid, overLimit } from "./errors.ts";

/** The limit on memory when none is given. A Cloudflare Worker has 128 MB for everything. */
export const defaultMaxmem = (): number => (onEdge() ? 96 : 1024) * MIB;

type Given = { maxmem?: number; maxwork?: number };

/** Returns the `maxmem` and `maxwork` of some options, if each is absent or a positive number. */
export function readLimits({ maxmem, maxwork }: Given): Given {
  const limits = { maxmem, maxwork };
  for (const [name, value] of Object.entries(limits)) {
    if (value !== undefined && !(typeof value === "number" && value > 0)) {
      throw invalid(`${name} must be a positive number`);
    }
  }
  return limits;
}

/** Refuses a value that is over the limit which the option `name` sets. */
export function checkLimit(what: string, value: number, name: string, limit: number): void {
  if (value > limit) {
    throw overLimit(`${what} is ${value}, over the limit of ${limit}: lower it or raise ${name}`);
  }
}
