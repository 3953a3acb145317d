/** Layouts whose algorithm is a digest or an HMAC, which is run once or many times. */

import { secretCopy } from "../../base/secret-bytes.ts";
import { malformed } from "../../base/unreadable.ts";
import type { Call } from "../../pool/call.ts";
import { perform } from "../../pool/engine.ts";
import { checkOtherCost, comparing, type Reading } from "../readers/old-hash.ts";
import type { CheckedLayout } from "./check.ts";
import { evaluate, isTooLarge, measure, NOTHING, type Values } from "./evaluate.ts";
import { FUNCTIONS, type TemplateFunction } from "./functions.ts";
import type { Applied, Template } from "./template.ts";

/** In blocks of 64 bytes: the most that a check may take, which is seconds, and the most between pauses. */
export const BLOCKS: { most: number; inSlice: number } = { most: 2 ** 22, inSlice: 2 ** 11 };

/** One pass of `md5`, `hmac-md5` or the like over a template, as a template itself. */
export function passOver(algorithm: string, template: Template, key: Template): [Applied] {
  const name = algorithm.replace("-", "_");
  const fn = FUNCTIONS.get(name) as TemplateFunction;
  return [{ name, fn, key: fn.kind === "hmac" ? key : [], rest: template }];
}

/** The digest after one more pass. It wipes the one before. */
export function nextDigest(pass: Template, values: Values): Uint8Array | undefined {
  const next = evaluate(pass, values);
  values.digest.fill(0);
  values.digest = next ?? NOTHING;
  return next;
}

/**
 * The reading of such a hash. `known` holds its salt, and the site's secret.
 *
 * @throws `MALFORMED_HASH` unless the key is a whole digest, and `LIMIT_EXCEEDED` for too many passes.
 */
export function passesReading(
  { algorithm, input, saltInput, repeat }: CheckedLayout,
  iterations: number,
  key: Uint8Array,
  known: Pick<Values, "salt" | "secret">,
): Reading {
  const [first, later] = [input, repeat].map((each) => passOver(algorithm, each, saltInput));
  if (key.length !== first[0].fn.length(0)) {
    throw malformed(`its key is not a whole ${algorithm} digest`);
  }
  if (!iterations) throw malformed("it has no iterations");
  const blocksFor = (password: Uint8Array): { all: number; each: number } => {
    // The key is as long as any pass's digest.
    const values = { ...known, password, digest: key };
    const [once, each] = [first, later].map((it) => measure(it, values));
    const all = once.blocks + (iterations - 1) * each.blocks;
    return { all: [once, each].some(isTooLarge) ? Infinity : all, each: each.blocks };
  };
  checkOtherCost("blocks of 64 bytes to hash", blocksFor(NOTHING).all, BLOCKS.most);

  async function derive(password: Uint8Array, call: Call): Promise<Uint8Array | undefined> {
    const { all, each } = blocksFor(password);
    if (all > BLOCKS.most) return undefined;
    const values = { ...known, password, digest: NOTHING };
    const slice = Math.ceil(BLOCKS.inSlice / each);
    async function run(pause?: () => Promise<void>): Promise<Uint8Array | undefined> {
      try {
        for (let pass = 0; pass < iterations; pass++) {
          if (pause && pass % slice === 0) await pause();
          if (!nextDigest(pass ? later : first, values)) return undefined;
        }
        return secretCopy(values.digest);
      } finally {
        values.digest.fill(0);
      }
    }
    return all <= BLOCKS.inSlice || iterations === 1
      ? run()
      : perform(call, { where: "here", run });
  }

  return {
    costs: iterations > 1 ? `iterations=${iterations}` : "none",
    isQuick: true,
    ...comparing({ key, salt: known.salt, derive }),
  };
}
