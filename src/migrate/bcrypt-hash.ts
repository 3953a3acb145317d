/** bcrypt hashes. */
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { compare } from "bcryptjs";
import { invalid, overLimit } from "../errors.ts";
import { malformed, readAs } from "../stored/unreadable.ts";
import { type OldHash, unstoppable } from "./old-hash.ts";

const MAX_COST = 16;

/** bcryptjs takes only text. `decodeURIComponent` is a strict UTF-8 decoder that every runtime has. */
function toText(bytes: Uint8Array): string {
  try {
    return decodeURIComponent(bytesToHex(bytes).replace(/../g, "%$&"));
  } catch {
    throw invalid("for a bcrypt hash, the password and pepper must be text or UTF-8 bytes");
  }
}

/** Spring and Django put a name first. Django's second hasher hashes the password beforehand. */
const SHAPE = /^(\{bcrypt\}|bcrypt\$|bcrypt_sha256\$)?(\$2[aby]\$.*)/s;

function sha256Hex(bytes: Uint8Array): string {
  const digest = sha256(bytes);
  const hex = bytesToHex(digest);
  digest.fill(0);
  return hex;
}

/** Reads a bcrypt hash. `undefined` if it is not one; an error if it is malformed or too costly. */
export function readBcrypt(text: string): OldHash | undefined {
  const [, name = "", hash] = SHAPE.exec(text) ?? [];
  if (!hash) return undefined;
  const prehashed = name.includes("sha256");
  const layout = prehashed ? "bcrypt_sha256" : "bcrypt";
  return readAs(layout, () => {
    const cost = Number(/^.{4}(\d\d)\$[./A-Za-z\d]{53}$/.exec(hash)?.[1]);
    if (!(cost >= 4)) throw malformed("it does not hold a bcrypt cost, salt and key");
    if (cost > MAX_COST) {
      throw overLimit(
        `the stored hash must have a bcrypt cost of at most ${MAX_COST}: check it with bcryptjs`,
      );
    }
    const asText = prehashed ? sha256Hex : toText;
    const matches = (password: Uint8Array): Promise<boolean> => compare(asText(password), hash);
    return { layout, readings: [unstoppable(`cost=${cost}`, matches)] };
  });
}
