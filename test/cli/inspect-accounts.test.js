// inspect, on the files in which web servers, Unix and LDAP keep accounts.
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { describe, expect, test } from "vitest";
import { inspect } from "../../src/cli/inspect/inspect.ts";
import { describe as inWords } from "../../src/cli/inspect/report.ts";
import { checkLayouts } from "../../src/hasher/layouts/check.ts";
import { WRITERS } from "../support/old-hashes.js";
import { readerWith } from "./reader.js";

const sample = (name) =>
  readFileSync(new URL(`../exports/accounts/${name}`, import.meta.url), "utf8");

function reportOn(input, { column, layouts } = {}) {
  const hints = { argon2: true, crypt: true, layouts: checkLayouts(layouts) };
  return inspect(Readable.from([Buffer.from(input)]), readerWith(hints), column);
}

const B = WRITERS.bcrypt("a");
const MD5 = "d41d8cd98f00b204e9800998ecf8427e";
const SAVED = [
  ["as it is", (text) => text],
  ["with a mark and CRLF", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["in UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
];

test("LDAP's locked accounts have no password, and DES is named", async () => {
  const values = [B, "{CRYPT}*", "{crypt}!", `{CRYPT}!${B}`, "{CRYPT}abIdT8N5t59oA"];
  const report = await reportOn(
    values.map((it, i) => `dn: uid=u${i}\nuserPassword: ${it}\n\n`).join(""),
  );
  expect(report).toMatchObject({ total: 5, readable: 1, noPassword: 3, unreadable: 1 });
  expect(report.problems[0].message).toMatch(/DES/);
});

describe("a password file", () => {
  test.each(SAVED)("from htpasswd is counted %s", async (_, saved) => {
    const report = await reportOn(saved(sample("htpasswd")));
    expect(report).toMatchObject({ total: 5, readable: 5, needRehash: 5, notes: [] });
    expect(inWords(report)).toMatch(/Read as a password file/);
    expect(inWords(report)).not.toMatch(/example\.com|Dee/);
  });

  test("may have comments, blank lines, indents and further fields", async () => {
    const text = `# staff, by name\n\n  ann:${B}:Ann, room 1 \n#bob:${B}\ncy:\ndee:${B.slice(0, 40)}\n`;
    expect(await reportOn(text)).toMatchObject({
      total: 3,
      readable: 1,
      noPassword: 1,
      problems: [{ line: 6 }],
      notes: [],
    });
  });

  test.each([
    ["shadow", `root:*:19000:0:99999:7:::\nann:${B}:19000:0:99999:7:::\nbob:!${B}:1::::::\n`, 1],
    ["shadow with no hash", "root:*:1:0:99999:7:::\nbin:*:1:0:99999:7:::\nann:!:1::::::\n", 0],
    ["Dovecot's", `a@b.example:{BLF-CRYPT}${B}:1000:1000::/home/a::userdb_x=a:b\nb::1\nc:*\n`, 1],
  ])("may be %s", async (_, text, readable) => {
    expect(await reportOn(text)).toMatchObject({ total: 3, readable, noPassword: 3 - readable });
  });

  test("may have users whose names start as hashes do", async () => {
    expect(await reportOn(`bcrypt:${B}\nscrypt:${B}\ndn:${B}\n`)).toMatchObject({ readable: 3 });
  });

  test("is refused at a line with no colon, and with a column that it does not have", async () => {
    await expect(reportOn(`ann:${B}\nbo`)).rejects.toThrow(/line 2: .*no colon/);
    await expect(reportOn(`ann:${B}`, { column: "3" })).rejects.toThrow(/--column/);
  });

  test("of bcrypt alone may be a column with salts, which a layout settles", async () => {
    const text = `k3v9x2:${B}\nzzTop0:${B}\n`;
    expect(await reportOn(text)).toMatchObject({
      readable: 2,
      notes: [expect.stringMatching(/If it is a salt/)],
    });
    const layout = {
      shape: "<salt:text>:<bcrypt>",
      algorithm: "bcrypt",
      input: "<password><salt>",
    };
    const report = await reportOn(text, { layouts: [layout] });
    expect(report).toMatchObject({ readable: 2, notes: [] });
    expect(report.format).toBeUndefined();
  });

  test.each([
    ["salt:key", `${WRITERS["salt:key"]("a")}\n${WRITERS["salt:key"]("b")}\n`, 2],
    ["salt:key, one of whose salts starts with #", `#a1:${MD5}\nzz:${MD5}\n`, 1],
    ["key:salt, one of whose salts starts as a hash", `${MD5}:$1$${MD5}\n${MD5}:x${MD5}\n`, 0],
    ["salt:key beside a name and a hash", `ann:${B}\n${WRITERS["salt:key"]("a")}\n`, 1],
    ["salt and bcrypt under a header", `password\na1:${B}\nb2:${B}\n`, 0],
  ])("is not a column of %s", async (_, text, readable) => {
    const report = await reportOn(text);
    expect(report).toMatchObject({ total: 2, readable });
    expect(report.format).toBeUndefined();
  });

  test.each([`ann:${B}\n${B}\n`, "ann:rqXexS6ZhobKA\n"])(
    "is named if %j may be one",
    async (text) => {
      expect((await reportOn(text)).problems[0].message).toMatch(
        /may be a name and a hash.*htpasswd/,
      );
    },
  );
});

describe("LDIF", () => {
  const entry = (...lines) => `dn: cn=a,dc=example,dc=com\n${lines.join("\n")}\n\n`;
  const user = entry(`userPassword: ${B}`);

  test.each(SAVED)("from slapcat is counted %s", async (_, saved) => {
    const report = await reportOn(saved(sample("slapcat.ldif")));
    expect(report).toMatchObject({ format: "LDIF", total: 5, readable: 3, noPassword: 1 });
    expect(report.looks).toMatchObject([{ look: "{SSHA}<32 base64>", count: 1 }]);
    expect(sample("slapcat.ldif").split("\n")[report.problems[0].line - 1]).toMatch(
      /^userPassword/,
    );
    expect(report.notes).toEqual([expect.stringMatching(/^3 entries were not counted/)]);
    expect(inWords(report)).not.toMatch(/example|User/);
  });

  test("is read with a layout for {SSHA}", async () => {
    const layout = {
      shape: "{SSHA}<key+salt:base64>",
      algorithm: "sha1",
      input: "<password><salt>",
    };
    const report = await reportOn(sample("slapcat.ldif"), { layouts: [layout] });
    expect(report).toMatchObject({ total: 5, readable: 4, problems: [] });
  });

  test("may have a version, folded comments and names, options, and a large photo", async () => {
    const photo = `jpegPhoto:: ${`${"A".repeat(76)}\n `.repeat(20_000)}AAAA`;
    const folded = entry(photo, `USERpass\n word;binary:${B.slice(0, 9)}\n ${B.slice(9)}`);
    const text = `# a\n userPassword: x\nversion: 1\n\n${folded}${user}search: 2\nresult: 0 Success\n`;
    expect(await reportOn(text)).toMatchObject({ total: 2, readable: 2, notes: [] });
  });

  test("counts a user with two passwords once, and says so", async () => {
    const report = await reportOn(entry(`userPassword: ${B}`, `userPassword: ${B}`));
    expect(report).toMatchObject({ total: 1, readable: 1 });
    expect(report.notes).toEqual([expect.stringMatching(/more than one password/)]);
  });

  test("takes another attribute from --column", async () => {
    const report = await reportOn(entry("userPassword: x", `appHash: ${B}`), { column: "apphash" });
    expect(report).toMatchObject({ total: 1, readable: 1 });
  });

  test.each([
    [entry("uid: a"), /no entry has the attribute "userPassword"/],
    [entry("userPassword:: e1NTSEF9V"), /line 2: its base64/],
    [entry("userPassword:< file:///hash"), /line 2: .*another file/],
    [entry("userPassword:: e1NT", "SEF9"), /line 3: it is no attribute/],
    [entry("changetype: modify", "replace: userPassword"), /line 2 changes an entry/],
    [`${user}search: 2\nresult: 4 Size limit exceeded\n`, /line 5: the search did not succeed/],
  ])("is refused as %j", (text, message) => expect(reportOn(text)).rejects.toThrow(message));
});

describe("at the edges", () => {
  test("a password file may have its own column named", async () => {
    expect(await reportOn(`ann:${B}\n`, { column: "2" })).toMatchObject({ total: 1, readable: 1 });
  });

  test("a password file may hold only locked accounts", async () => {
    const report = await reportOn(`ann:!${B}\nbob:!!${B}\n`);
    expect(report).toMatchObject({ total: 2, noPassword: 2, column: "column 2" });
  });

  test("LDIF may add entries, and a user's class is enough to count one", async () => {
    const ann = `dn: cn=ann\nchangetype: add\nuserPassword: ${B}\n`;
    const report = await reportOn(`${ann}\ndn: cn=bob\nobjectClass: inetOrgPerson\n`);
    expect(report).toMatchObject({ total: 2, readable: 1, noPassword: 1, notes: [] });
  });

  test("LDIF is refused if base64 of a whole length holds other characters", () =>
    expect(reportOn("dn: cn=a\nuserPassword:: e1N*SEF9\n")).rejects.toThrow(/line 2: its base64/));
});
