/** Reads any stored hash that this package can. It derives nothing. */
import { orFault, UniscryptError } from "../../errors.ts";
import type { Secret } from "../../scrypt/steps.ts";
import { unknownShape } from "../../stored/foreign.ts";
import { FORMATS, type Format } from "../../stored/formats/index.ts";
import type { Settings } from "../../stored/options.ts";
import { readFormat, type Stored, storedText } from "../../stored/parse.ts";
import { isUnreadable } from "../../stored/unreadable.ts";
import { readArgon2 } from "./argon2.ts";
import { readAspNet } from "./aspnet.ts";
import { readBcrypt } from "./bcrypt.ts";
import type { CheckedLayout } from "./layout.ts";
import type { OldHash } from "./old-hash.ts";
import { readPbkdf2 } from "./pbkdf2.ts";
import { readPhpass } from "./phpass.ts";
import { scryptReading } from "./scrypt.ts";
import { readCoded } from "./scrypt-layouts.ts";
import { readStated } from "./stated.ts";
import { readKnown } from "./stated-layouts.ts";

/** What the program has said of its old hashes. */
export type Hints = {
  format?: Format;
  argon2?: boolean;
  signerKey?: Uint8Array;
  layouts?: CheckedLayout[];
};

/** All that a stored hash may be. */
export type Candidates = {
  /** In the order in which to try them. */
  hashes: OldHash[];
  /** From a layout that fits and is over a limit. If nothing else matches, that may be why. */
  overLimit?: UniscryptError;
};

function inFormat(stored: Stored, settings: Settings): OldHash {
  const codec = FORMATS[stored.format];
  // A `normalize` option is about the format that is written, and says nothing of a previous one.
  const optionRules = stored.format === settings.format && settings.normalize !== undefined;
  const fields = { ...stored, normalize: optionRules ? undefined : codec.normalize };
  const readings = [scryptReading(fields, settings, codec)];
  return { layout: stored.format, readings, stored, isAssumed: codec.onlyByName };
}

/** Reads a stored hash with the built-in readers, and checks every reading against the limits. */
export function readAny(
  stored: string,
  settings: Settings,
  secret: Secret,
  hints: Hints = {},
): OldHash {
  const text = storedText(stored);
  // Naming a format whose shape is common rules out the other readings of that shape.
  const named = [settings.format, hints.format].find(
    (format) => format && FORMATS[format].onlyByName && FORMATS[format].shape.test(text),
  );
  const inLayout =
    !named && (readCoded(text, settings, secret, hints.signerKey) ?? readKnown(text, settings));
  if (inLayout) return inLayout;
  const fields = readFormat(text, named);
  const hash = fields
    ? inFormat(fields, settings)
    : (readBcrypt(text) ??
      readPbkdf2(text) ??
      readArgon2(text, settings, hints.argon2) ??
      readPhpass(text) ??
      readAspNet(text));
  if (!hash) throw unknownShape(text, "verifyAndUpgrade");
  return hash;
}

/** The program's layouts that a hash fits. */
export function readFitting(text: string, settings: Settings, { layouts = [] }: Hints): Candidates {
  const found: Candidates = { hashes: [] };
  layouts.forEach((layout, i) => {
    const reading = orFault(() => readStated(layout, text, settings));
    if (reading instanceof UniscryptError) {
      if (!isUnreadable(reading)) found.overLimit ??= reading;
    } else if (reading) {
      const needs = { setting: "previous.layouts" };
      found.hashes.push({
        layout: `layouts[${i}], ${layout.algorithm}`,
        readings: [reading],
        needs,
      });
    }
  });
  return found;
}

/**
 * Reads a stored hash in every way: by its format, if it is in one, then by the program's layouts,
 * and then by the other built-in readers. No way rules another out.
 */
export function readAll(
  stored: string,
  settings: Settings,
  secret: Secret,
  hints: Hints,
): Candidates {
  const { hashes, overLimit } = readFitting(storedText(stored), settings, hints);
  const builtIn = orFault(() => readAny(stored, settings, secret, hints));
  if (builtIn instanceof UniscryptError) {
    if (!hashes.length) throw overLimit ?? builtIn;
    return { hashes, overLimit };
  }
  if (builtIn.stored) return { hashes: [builtIn, ...hashes] };
  const isNoHelp = builtIn.needs?.error && hashes.length;
  return { hashes: isNoHelp ? hashes : [...hashes, builtIn], overLimit };
}

/** Refuses a hash that cannot be checked for want of a setting. */
export function checkRunnable(candidates: Candidates): Candidates {
  const { needs } = candidates.hashes[0];
  if (needs?.error) throw needs.error;
  return candidates;
}
