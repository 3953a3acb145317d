/** LDIF (RFC 2849), as from slapcat and ldapsearch. */
import { Buffer } from "node:buffer";
import { invalid } from "../../base/errors.ts";
import { plainName } from "./cells.ts";
import type { Report } from "./report.ts";
import { type Reader, Tally } from "./tally.ts";
import { damaged, eachLine, firstLines, MAX_RECORD, type Text } from "./text.ts";

/** An entry's name, plain or in base64, or the root's empty one. */
const DN = /^dn:( *[\w.-]+ *= *[^=\s]|: +[a-z\d+/]| *$)/i;

/** A name, any options, a mark for base64 or a URL, and a value. */
const ATTRIBUTE = /^([\w.-]+)(?:;[^:]*)?:([:<]?) *(.*)$/s;

const BASE64 = /^[a-z\d+/]*={0,2}$/i;

/** The classes of entries that could have a password, such as inetOrgPerson and posixAccount. */
const USER_CLASS = /(person|account|user)$/i;

/** Whether a text that starts so is LDIF. */
export function isLdif(head: string): boolean {
  const isPreamble = (line: string): boolean => /^($|[#\s]|version: *1\s*$)/i.test(line);
  return DN.test(firstLines(head).find((line) => !isPreamble(line)) ?? "");
}

/** Calls `visit` with each line, unfolded, and the number of its first part. Comments are left out. */
async function eachUnfolded(
  text: Text,
  visit: (line: string, number: number) => void,
): Promise<void> {
  let [whole, start] = ["", 0];
  function end(): void {
    if (whole.trim() && !whole.startsWith("#")) visit(whole.trimEnd(), start);
  }
  await eachLine(text, (content, line) => {
    if (whole && content.startsWith(" ")) {
      // A photo may be of any size, and what is kept of a hash is already over its limit.
      if (whole.length < MAX_RECORD) whole += content.slice(1);
    } else {
      end();
      [whole, start] = [content, line];
    }
  });
  end();
}

function decoded(mark: string, value: string, line: number): string {
  if (mark === "<") throw damaged(line, "its value is in another file, which is not read");
  if (!mark) return value;
  const base64 = value.replace(/\s/g, "");
  if (base64.length % 4 || !BASE64.test(base64)) throw damaged(line, "its base64 is not whole");
  return Buffer.from(base64, "base64").toString();
}

/** What is known of the entry that is being read. */
type Entry = { passwords: number; isUser: boolean };

/** Reads the entries, and counts each user once. `wanted` is the attribute that holds the hashes. */
export async function readLdif(
  text: Text,
  reader: Reader,
  wanted = "userPassword",
): Promise<Report> {
  const tally = new Tally(reader);
  const counts = { entries: 0, users: 0, withPassword: 0, withSeveral: 0 };
  let entry: Entry = { passwords: 0, isUser: false };

  function countUser(): void {
    if (!entry.isUser) counts.users++;
    entry.isUser = true;
  }

  function addPassword(value: string, line: number): void {
    countUser();
    entry.passwords++;
    if (entry.passwords === 2) counts.withSeveral++;
    if (entry.passwords > 1) return;
    counts.withPassword++;
    tally.add(value, { line });
  }

  await eachUnfolded(text, (content, line) => {
    const [, written, mark, value] = ATTRIBUTE.exec(content) ?? [];
    if (!written) throw damaged(line, "it is no attribute, and no space folds it onto the last");
    const name = written.toLowerCase();
    if (name === "dn") {
      counts.entries++;
      entry = { passwords: 0, isUser: false };
    } else if (name === wanted.toLowerCase()) {
      addPassword(decoded(mark, value, line), line);
    } else if (name === "uid" || (name === "objectclass" && USER_CLASS.test(value))) {
      countUser();
    } else if (name === "changetype" && value.toLowerCase() !== "add") {
      throw invalid(`line ${line} changes an entry: export the entries themselves, with slapcat`);
    } else if (name === "result" && /^[1-9]\d* /.test(value)) {
      throw damaged(line, "the search did not succeed, as at a size limit. Export with slapcat");
    }
  });

  const attribute = plainName(wanted);
  if (!counts.withPassword) {
    throw invalid(
      `no entry has the attribute "${attribute}": export with slapcat or as a user who may read it, or name another with --column`,
    );
  }
  const others = counts.entries - counts.users;
  const notes = [
    others && `${others} entries were not counted: they have no password, uid or class of a user.`,
    counts.withSeveral &&
      `${counts.withSeveral} users have more than one password. Only the first of each was checked.`,
  ];
  return {
    ...tally.report(counts.users, null),
    notes: notes.filter((note) => typeof note === "string"),
    format: "LDIF",
    column: `the attribute "${attribute}"`,
    otherColumns: [],
  };
}
