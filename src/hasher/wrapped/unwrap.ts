/** Reads a wrapped hash: each reading of the old one gives the password of the outer layer. */
import { orFault, UniscryptError } from "../../base/errors.ts";
import type { Secret } from "../../base/secrets.ts";
import { readAs, unreadable } from "../../base/unreadable.ts";
import { WRAPPED } from "../../stored/foreign.ts";
import { unpadded } from "../../stored/marks.ts";
import type { HashSettings } from "../../stored/options.ts";
import { storedText } from "../../stored/parse.ts";
import { readAsStored } from "../as-stored.ts";
import { bareCandidates, type Candidates, type Hints } from "../candidates.ts";
import type { Keyed, OldHash, Reading } from "../readers/old-hash.ts";
import { splitWrapped } from "./format.ts";
import { outerReading } from "./outer.ts";

/** A reading whose key has been blanked. */
export type Blank = Reading & { keyed: Keyed };

const isBlank = (reading: Reading): reading is Blank =>
  !!reading.keyed && !reading.keyed.key.some(Boolean);

/** The readings of the hash inside a wrapped one. Any that takes another part for its key is left out. */
export function blankedCandidates(
  inner: string,
  settings: HashSettings,
  secret: Secret,
  hints: Hints,
): { hashes: (Omit<OldHash, "readings"> & { readings: Blank[] })[]; notRun?: UniscryptError } {
  const all = orFault(() => bareCandidates(inner, settings, secret, hints));
  if (all instanceof UniscryptError) {
    return { hashes: [], notRun: all.code === "LIMIT_EXCEEDED" ? all : undefined };
  }
  const hashes = all.hashes
    .map((hash) => ({ ...hash, readings: hash.readings.filter(isBlank) }))
    .filter(({ readings }) => readings.length);
  return { hashes, notRun: all.notRun };
}

function through(outer: Reading, { keyed, ...old }: Blank): Reading {
  // Of the old algorithms, only scrypt reports progress.
  const share = old.cost ? 1 / 2 : 0;
  return {
    ...old,
    costs: old.costs === "none" ? outer.costs : `${outer.costs} over ${old.costs}`,
    isQuick: false,
    async matches(password, call) {
      const key = await call.inPart(0, share, () => keyed.derive(password, call));
      if (!key) return false;
      call.secret(key);
      return call.inPart(share, 1 - share, () => outer.matches(key, call));
    },
  };
}

function unwrapped(
  stored: string,
  settings: HashSettings,
  secret: Secret,
  hints: Hints,
): Candidates {
  const wrapped = readAs("wrapped", () => splitWrapped(storedText(stored)));
  if (!wrapped) return bareCandidates(stored, settings, secret, hints);
  const outer = readAs("wrapped", () => outerReading(wrapped, settings, hints));
  const { hashes, notRun } = blankedCandidates(wrapped.inner, settings, secret, hints);
  if (!hashes.some(({ keyPlace }) => keyPlace)) {
    const remedy = "pass the previous.layouts that it was wrapped with";
    throw notRun ?? unreadable(`is wrapped, and no layout fits the hash inside it: ${remedy}`);
  }
  return {
    hashes: hashes.map(({ layout, needs, isAssumed, readings }) => ({
      layout: `wrapped ${layout}`,
      needs,
      isAssumed,
      readings: readings.map((reading) => through(outer, reading)),
    })),
    notRun,
  };
}

/**
 * {@link bareCandidates} for a hash that may be wrapped.
 *
 * @throws As that does. A wrapped hash that no layout or PBKDF2 reader fits is `MALFORMED_HASH`.
 */
export function candidatesFor(
  stored: string,
  settings: HashSettings,
  secret: Secret,
  hints: Hints,
): Candidates {
  const bare = unpadded(storedText(stored));
  const read = (text: string): Candidates => unwrapped(text, settings, secret, hints);
  return WRAPPED.test(bare) ? readAsStored(stored, bare, read) : read(stored);
}
