/** scrypt hashes, in a format or in another layout, as readings that can be run. */
import { equalBytes } from "../../bytes.ts";
import { runSteps, type Secret } from "../../scrypt/steps.ts";
import type { Codec } from "../../stored/codec.ts";
import { storedKey } from "../../stored/key.ts";
import { checkAffordable } from "../../stored/limits.ts";
import type { Settings } from "../../stored/options.ts";
import { checkFields } from "../../stored/parse.ts";
import { malformed, readAs, unreadable } from "../../stored/unreadable.ts";
import { encryptSignerKey } from "./firebase.ts";
import type { OldHash, Reading } from "./old-hash.ts";
import { LAYOUTS, type Scrypt } from "./scrypt-layouts.ts";

/** Firebase uses scrypt's output as a key for AES-256. */
const FIREBASE: Pick<Codec, "seal"> = { seal: { dkLen: 32, apply: (derived) => derived } };

/** Checks one reading's fields and costs. `codec` is that of its format, if it is in one. */
export function scryptReading(fields: Scrypt, settings: Settings, codec?: Codec): Reading {
  const { N, r, p, normalize, firebase } = fields;
  checkFields(fields);
  const maxmem = checkAffordable(fields, settings);
  return {
    costs: `N=${N},r=${r},p=${p}`,
    normalize,
    async matches(password, call) {
      const how = firebase ? FIREBASE : (codec ?? {});
      const key = call.secret(await runSteps(call, storedKey(password, how, fields, maxmem)));
      const found = firebase?.signerKey ? await encryptSignerKey(key, firebase.signerKey) : key;
      return equalBytes(call.secret(found), fields.key);
    },
  };
}

/**
 * Reads a hash in another software's layout. `undefined` if it is in none; an error if it is
 * malformed or too costly. `signerKey` serves a Firebase hash that has none of its own.
 */
export function readLayout(
  text: string,
  settings: Settings,
  secret: Secret,
  signerKey?: Uint8Array,
): OldHash | undefined {
  for (const { name, shape, read } of LAYOUTS) {
    const match = shape.exec(text);
    if (!match) continue;
    return readAs(name, () => {
      const all = read(...match.slice(1)).filter((fields) => fields !== false);
      const [{ firebase, key }] = all;
      if (firebase)
        firebase.signerKey = firebase.signerKey ? secret(firebase.signerKey) : signerKey;
      if (firebase?.signerKey && firebase.signerKey.length !== key.length) {
        throw malformed("it is not as long as the signer key");
      }
      const readings = all.map((fields) => scryptReading(fields, settings));
      if (!firebase || firebase.signerKey) return { layout: name, readings };
      const error = unreadable(
        `is in the ${name} layout: pass the signer key in previous.firebase`,
      );
      return { layout: name, readings, needs: { setting: "previous.firebase", error } };
    });
  }
  return undefined;
}
