/** Files with a user's name, a colon and a hash on each line: `.htpasswd`, shadow, and Dovecot's. */
import { invalid } from "../../base/errors.ts";
import { BCRYPT } from "../../stored/marks.ts";
import { isHashLike } from "./cells.ts";
import type { Report } from "./report.ts";
import { fitsLayout, type Reader, Tally } from "./tally.ts";
import { damaged, eachLine, firstLines, type Text } from "./text.ts";

/** A name, and then a hash that starts with its scheme. A `!` before that locks the account. */
const MARKED = /^[^:,;|│"\t]+:!*(\{[a-z][\w.-]{2,}\}|\$[\w-]+\$)[^:]{20}/i;

/** A line of a shadow file, in which no account need have a hash. */
const SHADOW = /^[\w.$-]+:[^:]*(:-?\d*){7}$/;

/** What may be a key in hex or base64. */
const BARE_KEY = /[\w+/]{20}/;

const isEntry = (line: string): boolean => !!line && !line.startsWith("#");

/** Whether a line is a name and a hash, by its look alone. */
export const looksLikeAccount = (line: string): boolean => MARKED.test(line) || SHADOW.test(line);

/**
 * Whether a text that starts so is such a file. A column of `salt:key` has a colon in each line too,
 * so some hashes must name their scheme, and no line may be a hash as a whole.
 */
export function isPasswd(head: string, reader: Reader): boolean {
  const lines = firstLines(head)
    .map((line) => line.trim())
    .filter(isEntry);
  const others = lines.filter((line) => !looksLikeAccount(line));
  const mayBeKeys = others.filter((line) => BARE_KEY.test(line.slice(line.indexOf(":") + 1)));
  return (
    lines.length - others.length > mayBeKeys.length &&
    lines[0].includes(":") &&
    !others.some(isHashLike) &&
    !lines.some((line) => fitsLayout(line, reader))
  );
}

const MAY_BE_SALTS =
  "What stands before each colon was taken for a user's name. If it is a salt, give a whole line to uniscrypt identify, and pass --layouts.";

/** Reads the file. `wanted` may only be the number of the hashes' field. */
export async function readPasswd(text: Text, reader: Reader, wanted?: string): Promise<Report> {
  if (wanted && wanted !== "2") {
    throw invalid("--column names no column: a password file has its hashes in 2, so leave it out");
  }
  const tally = new Tally(reader);
  let total = 0;
  // Some programs join a salt of their own to bcrypt in just this way.
  let mayBeSalts = true;
  await eachLine(text, (content, line) => {
    const entry = content.trim();
    if (!isEntry(entry)) return;
    const [, hash, ...extra] = entry.split(":");
    if (hash === undefined) throw damaged(line, "it is no comment, and has no colon after a name");
    if (hash && (extra.length || !BCRYPT.test(hash))) mayBeSalts = false;
    total++;
    tally.add(hash, { line });
  });
  return {
    ...tally.report(total, null),
    notes: mayBeSalts ? [MAY_BE_SALTS] : [],
    format: "a password file, such as .htpasswd",
    column: "column 2",
    otherColumns: [],
  };
}
