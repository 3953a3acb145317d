/** Reads any stored hash that this package can. */
import type { Secret } from "../../scrypt/steps.ts";
import { unknownShape } from "../../stored/foreign.ts";
import { FORMATS } from "../../stored/formats/index.ts";
import type { Settings } from "../../stored/options.ts";
import { readFormat, type Stored, storedText } from "../../stored/parse.ts";
import { readAs } from "../../stored/unreadable.ts";
import type { CheckedPrevious } from "../previous.ts";
import { readArgon2 } from "./argon2.ts";
import { readAspNet } from "./aspnet.ts";
import { readBcrypt } from "./bcrypt.ts";
import type { OldHash } from "./old-hash.ts";
import { readPbkdf2 } from "./pbkdf2.ts";
import { readPhpass } from "./phpass.ts";
import { readLayout, scryptReading } from "./scrypt.ts";

/** Reads a hash with `previous.read`, if that knows it. */
export function readOwn(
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

/** A hash in one of the formats. */
export function inFormat(stored: Stored, settings: Settings): OldHash {
  const codec = FORMATS[stored.format];
  // A `normalize` option is about the format that is written, and says nothing of a previous one.
  const optionRules = stored.format === settings.format && settings.normalize !== undefined;
  const fields = { ...stored, normalize: optionRules ? undefined : codec.normalize };
  return { layout: stored.format, readings: [scryptReading(fields, settings, codec)], stored };
}

/**
 * Reads a stored hash with the built-in readers, and checks every reading of it against the limits.
 * It derives nothing.
 */
export function readAny(
  stored: string,
  settings: Settings,
  secret: Secret,
  previous: Partial<CheckedPrevious> = {},
): OldHash {
  const text = storedText(stored);
  // Naming a format whose shape is common rules out the other readings of that shape.
  const named = [settings.format, previous.format].find(
    (format) => format && FORMATS[format].onlyByName && FORMATS[format].shape.test(text),
  );
  const inLayout = named ? undefined : readLayout(text, settings, secret, previous.signerKey);
  if (inLayout) return inLayout;
  const fields = readFormat(text, named);
  const hash = fields
    ? inFormat(fields, settings)
    : (readBcrypt(text) ??
      readPbkdf2(text) ??
      readArgon2(text, settings, previous.argon2) ??
      readPhpass(text) ??
      readAspNet(text));
  if (!hash) throw unknownShape(text, "verifyAndUpgrade");
  return hash;
}

/** Refuses a hash that cannot be checked for want of a setting. */
export function checkRunnable(hash: OldHash): OldHash {
  if (hash.needs?.error) throw hash.needs.error;
  return hash;
}
