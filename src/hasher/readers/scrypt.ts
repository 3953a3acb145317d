/** scrypt hashes, in a format or in another layout, as readings that can be run. */
import { runSteps } from "../../scrypt/steps.ts";
import type { Codec, Fields } from "../../stored/codec.ts";
import { storedKey } from "../../stored/key.ts";
import { checkAffordable } from "../../stored/limits.ts";
import type { HashSettings } from "../../stored/options.ts";
import { checkFields } from "../../stored/parse.ts";
import { encryptSignerKey } from "./firebase.ts";
import { comparing, type Keyed, type Reading } from "./old-hash.ts";

/** What one reading of an scrypt hash holds. */
export type Scrypt = Fields & {
  normalize?: "NFKC";
  /** For Firebase, whose `key` is the signer key under scrypt's. It may be kept elsewhere. */
  firebase?: { signerKey?: Uint8Array };
};

/** Firebase uses scrypt's output as a key for AES-256. */
const FIREBASE: Pick<Codec, "seal"> = { seal: { dkLen: 32, apply: (derived) => derived } };

/** Checks one reading's fields and costs. `codec` is that of its format, if it is in one. */
export function scryptReading(fields: Scrypt, settings: HashSettings, codec?: Codec): Reading {
  const { N, r, p, normalize, firebase } = fields;
  checkFields(fields);
  const maxmem = checkAffordable(fields, settings);
  const derive: Keyed["derive"] = async (password, call) => {
    const how = firebase ? FIREBASE : (codec ?? {});
    const derived = call.secret(await runSteps(call, storedKey(password, how, fields, maxmem)));
    return firebase?.signerKey ? encryptSignerKey(derived, firebase.signerKey) : derived;
  };
  const { key, salt } = fields;
  return {
    costs: `N=${N},r=${r},p=${p}`,
    cost: { N, r, p },
    normalize,
    ...comparing({ key, salt, derive }),
  };
}
