/** Reads any stored hash that this package can, and checks a password against it. */
import type { Input } from "../bytes.ts";
import { UniscryptError } from "../errors.ts";
import { part, type Watch } from "../scrypt/control.ts";
import type { Secret } from "../scrypt/steps.ts";
import { isOtherAlgorithm, unknownShape } from "../stored/foreign.ts";
import { FORMATS } from "../stored/formats/index.ts";
import { spellings } from "../stored/key.ts";
import type { Settings } from "../stored/options.ts";
import { readFormat, storedText } from "../stored/parse.ts";
import { readAs, unreadable } from "../stored/unreadable.ts";
import { readBcrypt } from "./bcrypt-hash.ts";
import type { OldHash } from "./old-hash.ts";
import { readPbkdf2 } from "./pbkdf2-hash.ts";
import type { CheckedPrevious } from "./previous.ts";
import { readLayout, scryptReading } from "./scrypt-hash.ts";

function readOwn(
  stored: string,
  settings: Settings,
  { read }: CheckedPrevious,
): OldHash | undefined {
  const layout = "the layout of previous.read";
  return readAs(layout, () => {
    const fields = read?.(stored);
    return fields && { layout, readings: [scryptReading(fields, settings)] };
  });
}

function inFormat(text: string, settings: Settings, named = settings.format): OldHash | undefined {
  const stored = readFormat(text, named);
  if (!stored) return undefined;
  const codec = FORMATS[stored.format];
  // A `normalize` option is about the format that is written, and says nothing of a previous one.
  const optionRules = stored.format === settings.format && settings.normalize !== undefined;
  const fields = { ...stored, normalize: optionRules ? undefined : codec.normalize };
  return { layout: stored.format, readings: [scryptReading(fields, settings, codec)], stored };
}

/** Reads a stored hash, and checks every reading of it against the limits. It derives nothing. */
export function readAny(
  stored: string,
  settings: Settings,
  secret: Secret,
  previous: CheckedPrevious = {},
): OldHash {
  const text = storedText(stored);
  // Naming a format whose shape is common rules out the other readings of that shape.
  const named = [settings.format, previous.format].find(
    (format) => format && FORMATS[format].onlyByName && FORMATS[format].shape.test(text),
  );
  const hash =
    readOwn(stored, settings, previous) ??
    (named ? undefined : readLayout(text, settings, secret, previous.signerKey)) ??
    inFormat(text, settings, named) ??
    readBcrypt(text) ??
    readPbkdf2(text);
  if (hash) return hash;
  if (!isOtherAlgorithm(text)) throw unknownShape(text, "verifyAndUpgrade, to describe it");
  throw new UniscryptError(
    "UNSUPPORTED_HASH",
    "the stored hash is not scrypt, or a kind of bcrypt or PBKDF2 that is read: check it with its own library, then store a new hash",
  );
}

/** Refuses a hash that cannot be checked for want of a setting. */
export function checkRunnable(hash: OldHash): OldHash {
  if (!hash.needs) return hash;
  throw unreadable(`is in the ${hash.layout} layout: pass the signer key in ${hash.needs}`);
}

/** Whether a password, with the settings' pepper, matches any reading of a hash. */
export async function matchesAny(
  secret: Secret,
  password: Input,
  { readings }: OldHash,
  settings: Settings,
  progress: Watch,
): Promise<boolean> {
  const tries = readings.flatMap((reading) => {
    const normalize = reading.normalize ?? settings.normalize;
    return spellings(secret, password, { ...settings, normalize }).map((bytes) => ({
      reading,
      bytes,
    }));
  });
  for (const [i, { reading, bytes }] of tries.entries()) {
    if (await reading.matches(bytes, part(progress, i / tries.length, 1 / tries.length)))
      return true;
  }
  return false;
}
