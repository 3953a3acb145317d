/** The outer layer of a wrapped hash, which is scrypt or Argon2id of the old key. */
import type { Params } from "../../argon2/params.ts";
import { malformed } from "../../base/unreadable.ts";
import type { Cost } from "../../scrypt/job.ts";
import type { HashSettings } from "../../stored/options.ts";
import { type Argon2Hints, argon2Costs, argon2Keyed } from "../readers/argon2.ts";
import { comparing, type Reading } from "../readers/old-hash.ts";
import { scryptReading } from "../readers/scrypt.ts";
import type { Wrapped } from "./format.ts";

/** The costs field of a hash that is wrapped in scrypt. */
export const scryptCosts = ({ N, r, p }: Cost): string => `n=${N},r=${r},p=${p}`;

/** The costs field of a hash that is wrapped in Argon2id. */
export const argon2idCosts = (costs: Pick<Params, "m" | "t" | "p">): string =>
  `argon2id,${argon2Costs(costs)}`;

/**
 * The reading of the outer layer. Argon2id needs no setting here, since only we write it.
 *
 * @throws `MALFORMED_HASH` or `LIMIT_EXCEEDED`.
 */
export function outerReading(
  { costs, salt, key }: Wrapped,
  settings: HashSettings,
  hints: Argon2Hints,
): Reading {
  const numbers = Array.from(costs.matchAll(/=(\d+)/g), ([, digits]) => Number(digits));
  if (!costs.startsWith("argon2id")) {
    const [N, r, p] = numbers;
    return scryptReading({ N, r, p, salt, key }, settings);
  }
  const [m, t, p] = numbers;
  if (!t || !p || m < 8 * p) throw malformed("its m, t and p are not valid");
  const fields = { type: "argon2id", version: 19, m, t, p, salt, key } as const;
  return { costs: argon2idCosts(fields), ...comparing(argon2Keyed(fields, settings, hints)) };
}
