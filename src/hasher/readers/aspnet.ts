/** ASP.NET Identity's hashes: PBKDF2, as base64 of a version byte and its fields. */
import { createView } from "@noble/hashes/utils.js";
import { fromBase64 } from "../../base/encoding.ts";
import { malformed, readAs } from "../../base/unreadable.ts";
import { ASP_NET_2, ASP_NET_3 } from "../../stored/marks.ts";
import type { Digest } from "../pbkdf2.ts";
import type { OldHash, Reading } from "./old-hash.ts";
import { pbkdf2Reading } from "./pbkdf2.ts";

const DIGESTS: Digest[] = ["sha1", "sha256", "sha512"];

/** The version byte, and the digest, the iterations and the salt's length as big-endian u32. */
const HEADER = 13;

/** ASP.NET refuses a salt or a key of fewer bytes. */
const LEAST = 16;

const version2 = (bytes: Uint8Array): Reading =>
  pbkdf2Reading("sha1", 1000, bytes.subarray(1, 17), bytes.subarray(17));

function version3(bytes: Uint8Array): Reading {
  if (bytes.length < HEADER) throw malformed("it has no header");
  const [digest, iterations, saltLength] = [1, 5, 9].map((at) => createView(bytes).getUint32(at));
  const salt = bytes.subarray(HEADER, HEADER + saltLength);
  const key = bytes.subarray(HEADER + saltLength);
  if (!DIGESTS[digest]) throw malformed("its hash function is unknown");
  if (salt.length < LEAST || key.length < LEAST) throw malformed("its salt or key is too short");
  return pbkdf2Reading(DIGESTS[digest], iterations, salt, key);
}

/** Reads such a hash. `undefined` if it is not one; an error if it is malformed or too costly. */
export function readAspNet(text: string): OldHash | undefined {
  const version = ASP_NET_3.test(text) ? 3 : ASP_NET_2.test(text) ? 2 : undefined;
  if (!version) return undefined;
  const layout = `ASP.NET Identity ${version}`;
  return readAs(layout, () => {
    const bytes = fromBase64(text);
    const reading = (version === 3 ? version3 : version2)(bytes);
    const from = bytes.length - (reading.keyed?.key.length ?? 0);
    const keyPlace = { start: 0, end: text.length, isHex: false, from, to: bytes.length };
    return { layout, readings: [reading], keyPlace, isAssumed: version === 2 };
  });
}
