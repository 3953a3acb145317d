/** All that a stored hash may be, by the built-in readers and the program's layouts. It derives nothing. */
import { orFault, UniscryptError } from "../base/errors.ts";
import type { Secret } from "../base/secrets.ts";
import { isUnreadable } from "../base/unreadable.ts";
import { unknownShape } from "../stored/foreign.ts";
import { FORMATS, type Format } from "../stored/formats/index.ts";
import { bareHash, unpadded } from "../stored/marks.ts";
import type { HashSettings } from "../stored/options.ts";
import { readFormat, type Stored, storedText } from "../stored/parse.ts";
import { readAsStored } from "./as-stored.ts";
import type { CheckedLayout } from "./layouts/check.ts";
import { withSaltsSpace } from "./layouts/doubts.ts";
import { readKnown } from "./layouts/known.ts";
import { readingBy } from "./layouts/reading.ts";
import { type Argon2Hints, readArgon2 } from "./readers/argon2.ts";
import { readAspNet } from "./readers/aspnet.ts";
import { plainBcrypt, readBcrypt } from "./readers/bcrypt.ts";
import { readCrypt } from "./readers/crypt.ts";
import type { OldHash } from "./readers/old-hash.ts";
import { readCoded } from "./readers/other-scrypt.ts";
import { readPbkdf2 } from "./readers/pbkdf2.ts";
import { readPhpass } from "./readers/phpass.ts";
import { scryptReading } from "./readers/scrypt.ts";

/** What the program has said of its old hashes. */
export type Hints = Argon2Hints & {
  format?: Format;
  crypt?: boolean;
  guess?: boolean;
  signerKey?: Uint8Array;
  layouts?: CheckedLayout[];
  /** What layouts call `<secret>`. */
  siteSecret?: Uint8Array;
};

/** All that a stored hash may be. */
export type Candidates = {
  /** In the order in which to try them. */
  hashes: OldHash[];
  /** Why a reading that fits cannot be run. If nothing else matches, that may be the cause. */
  notRun?: UniscryptError;
};

/** A hash that was read from part of a text. The place of its key is not one in the whole text. */
const unwrappable = (hash: OldHash): OldHash => ({ ...hash, keyPlace: undefined });

function inFormat(stored: Stored, settings: HashSettings): OldHash {
  const codec = FORMATS[stored.format];
  // A `normalize` option is about the format that is written, and says nothing of a previous one.
  const optionRules = stored.format === settings.format && settings.normalize !== undefined;
  const fields = { ...stored, normalize: optionRules ? undefined : codec.normalize };
  const readings = [scryptReading(fields, settings, codec)];
  return { layout: stored.format, readings, stored, isAssumed: codec.onlyByName };
}

/** Reads a text as it stands, with the built-in readers other than crypt(3)'s and Drupal's. */
function readText(text: string, settings: HashSettings, secret: Secret, hints: Hints): OldHash {
  // Naming a format whose shape is common rules out the other readings of that shape.
  const named = [settings.format, hints.format].find(
    (format) => format && FORMATS[format].onlyByName && FORMATS[format].shape.test(text),
  );
  const inLayout =
    !named && (readCoded(text, settings, secret, hints) ?? readKnown(text, { settings, secret }));
  if (inLayout) return inLayout;
  const fields = readFormat(text, named);
  const hash = fields
    ? inFormat(fields, settings)
    : (readBcrypt(text) ??
      readPbkdf2(text) ??
      readArgon2(text, settings, hints) ??
      readPhpass(text) ??
      readAspNet(text));
  if (!hash) throw unknownShape(text);
  return hash;
}

/**
 * Reads a stored hash with the built-in readers, and checks every reading against the limits.
 *
 * @throws `MALFORMED_HASH`, `UNSUPPORTED_HASH` or `LIMIT_EXCEEDED`.
 */
export function builtInHash(
  stored: string,
  settings: HashSettings,
  secret: Secret,
  hints: Hints = {},
): OldHash {
  const text = storedText(stored);
  const bare = bareHash(text);
  const crypt = hints.crypt && readCrypt(bare);
  if (crypt) return crypt;
  return readAsStored(text, bare, (each) => {
    const hash = readText(each, settings, secret, hints);
    return each === text ? hash : unwrappable(hash);
  });
}

/** Whether a layout is bcrypt of the password itself, with nothing round it. */
const isPlainBcrypt = ({ family, shape, input }: CheckedLayout): boolean =>
  family === "bcrypt" &&
  shape.fields.length === 1 &&
  !shape.literals.join("") &&
  input.length === 1 &&
  "value" in input[0];

/** A text as it stands, by each of the program's layouts that it fits. */
function byLayouts(
  stored: string,
  settings: HashSettings,
  secret: Secret,
  { layouts = [], siteSecret }: Hints,
): Candidates {
  const found: Candidates = { hashes: [] };
  layouts.forEach((layout, i) => {
    for (const text of [...withSaltsSpace(layout.shape, stored), stored.trim()]) {
      const fit = orFault(() => readingBy(layout, text, { settings, secret, siteSecret }));
      if (fit instanceof UniscryptError) {
        if (!isUnreadable(fit)) found.notRun ??= fit;
      } else if (fit) {
        const { reading, ...rest } = fit;
        found.hashes.push({
          ...(isPlainBcrypt(layout) ? plainBcrypt(text) : { ...rest, readings: [reading] }),
          layout: `layouts[${i}], ${layout.algorithm}`,
          family: layout.family,
          needs: { setting: "previous.layouts" },
        });
      }
    }
  });
  return found;
}

/** A stored hash by each of the program's layouts that it fits, with or without what its store added. */
export function statedCandidates(
  stored: string,
  settings: HashSettings,
  secret: Secret,
  hints: Hints,
): Candidates {
  const { hashes, notRun } = byLayouts(stored, settings, secret, hints);
  const text = stored.trim();
  for (const part of new Set([unpadded(text), bareHash(text)])) {
    if (part === text) continue;
    // A layout that spells out a mark is the row's, and one of its family that does not is not.
    const isNew = ({ family }: OldHash): boolean => !hashes.some((it) => it.family === family);
    hashes.push(...byLayouts(part, settings, secret, hints).hashes.filter(isNew).map(unwrappable));
  }
  return { hashes, notRun };
}

/** Whether a built-in reader's error is that it read the hash whole, and could not run it. */
function couldNotRun({ code }: UniscryptError, text: string, settings: HashSettings): boolean {
  if (code !== "UNSUPPORTED_HASH") return code === "LIMIT_EXCEEDED";
  const argon2 = orFault(() => readArgon2(text, settings, { argon2: true }));
  return !!argon2 && !isUnreadable(argon2);
}

/**
 * Reads a stored hash in every way: by its format, if it is in one, then by the program's layouts,
 * and then by the other built-in readers. No way rules another out, but for plain bcrypt.
 *
 * @throws The built-in readers' error, or a layout's limit, if there is nothing to try.
 */
export function bareCandidates(
  stored: string,
  settings: HashSettings,
  secret: Secret,
  hints: Hints,
): Candidates {
  const text = storedText(stored);
  const { hashes, notRun } = statedCandidates(stored, settings, secret, hints);
  const builtIn = orFault(() => builtInHash(stored, settings, secret, hints));
  if (builtIn instanceof UniscryptError) {
    const cause = couldNotRun(builtIn, text, settings) ? builtIn : notRun;
    if (!hashes.length) throw cause ?? builtIn;
    return { hashes, notRun: cause };
  }
  if (builtIn.stored) return { hashes: [builtIn, ...hashes] };
  const isNoHelp = builtIn.needs?.error && hashes.length;
  // Under plain bcrypt, the digest that a layout gives bcrypt would log in as the password.
  const isReplaced =
    builtIn.layout === "bcrypt" && hashes.some(({ family }) => family === "bcrypt");
  return { hashes: isNoHelp || isReplaced ? hashes : [...hashes, builtIn], notRun };
}

/** Refuses a hash that cannot be checked for want of a setting. */
export function checkRunnable(candidates: Candidates): Candidates {
  const { needs } = candidates.hashes[0];
  if (needs?.error) throw needs.error;
  return candidates;
}
