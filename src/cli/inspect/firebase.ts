/** Firebase's exports, which keep a user's hash and salt apart. */
import { invalid } from "../../base/errors.ts";
import { REDACTED } from "../../hasher/readers/firebase.ts";
import { isHashLike } from "./cells.ts";
import { FIREBASE_EXPORT, type Group } from "./report.ts";

/** The two fields that `fromFirebase` takes. */
export type FirebaseCell = { hash: string; salt: string };

const isBase64 = (text: string): boolean =>
  /^([\w+/-]{4})*([\w+/-]{2}(==)?|[\w+/-]{3}=?)?$/.test(text);

/** Hex is also base64, and is what many tables with a column for the salt hold. */
const isExportedHash = (text: string): boolean =>
  text !== "" && isBase64(text) && !/^[\da-f]+$/i.test(text) && !isHashLike(text);

/** The place of the hash in a row of the CSV export, which has no header. The salt is next. */
export const CSV_HASH = 3;

/** The hash and salt of a row, if it is from the CSV export: an ID, an email and a flag come first. */
export function fromCsvRow(cells: string[]): FirebaseCell | undefined {
  const [flag, hash, salt] = cells.slice(CSV_HASH - 1);
  const fits = cells.length >= 7 && /^(true|false)$/i.test(flag) && isExportedHash(hash);
  return fits ? { hash, salt } : undefined;
}

/** The hash and salt of a record, if it is from the JSON export or from `listUsers`. */
export function fromRecord(fields: Map<string, string>): FirebaseCell | undefined {
  const hash = fields.get("passwordHash") ?? "";
  if (!(fields.has("localId") || fields.has("uid")) || !isExportedHash(hash)) return undefined;
  return { hash, salt: fields.get("salt") ?? fields.get("passwordSalt") ?? "" };
}

/** The group of an exported user, as a count of one. It throws where `fromFirebase` would. */
export function firebaseGroup({ hash, salt }: FirebaseCell, login: string): Group {
  if (hash === REDACTED) {
    throw invalid("the hash is redacted: export with an account that may read hashes");
  }
  // 14 digits hold the least key, of 10 bytes.
  if (hash.length < 14 || !salt || !isBase64(salt)) {
    throw invalid("Firebase's hash or salt is missing or cut: export the user again");
  }
  const readBy = `fromFirebase, then ${login}`;
  return {
    layout: FIREBASE_EXPORT,
    costs: "the project's",
    readBy,
    count: 1,
    needRehash: 1,
    weakened: 0,
    wrappable: 0,
    assumed: false,
  };
}
