// Hashes that are not scrypt: their layouts, their limits, and their use of the calling thread.
import { pbkdf2Sync } from "node:crypto";
import { argon2id } from "@noble/hashes/argon2.js";
import { afterEach, describe, expect, test, vi } from "vitest";
import { inSlices } from "../../src/base/slices.ts";
import { nextTurn } from "../../src/host/turn.ts";
import { verify, verifySync } from "../../src/index.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { FOREIGN } from "../support/foreign.js";
import { fault, vectors } from "../support/helpers.js";
import { freshLibrary } from "../support/library.js";
import { FIREBASE, phpass, WRITERS } from "../support/old-hashes.js";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

const rethrow = (error) => {
  throw error;
};
const OPTIONS = { N: 16, p: 1, previous: { argon2: true }, onUnreadable: rethrow };
const logIn = (password, stored, more) =>
  verifyAndUpgrade(password, stored, { ...OPTIONS, ...more });
const isValid = async (...args) => (await logIn(...args)).valid;

const SAMPLES = vectors("other-algorithms");
const [{ password: PASSWORD }] = SAMPLES;
const sample = (layout) => SAMPLES.find((v) => v.layout === layout).hash;
const bare = (bytes) => Buffer.from(bytes).toString("base64").replace(/=+$/, "");

test.each(SAMPLES)("$layout verifies, refuses and upgrades", async ({ password, hash }) => {
  expect(verifySync(password, (await logIn(password, hash)).upgraded)).toBe(true);
  expect(await isValid("wrong", hash)).toBe(false);
  const advice = hash.includes("argon2")
    ? /migrate and previous\.argon2\. .*\.valid$/
    : /migrate\. .*\.valid$/;
  await expect(verify(password, hash, { onUnreadable: rethrow })).rejects.toThrow(advice);
});

test("verify stays false, and does not reject, for layouts that it did not know", async () => {
  for (const layout of ["WordPress 6.8", "phpass $P$", "ASP.NET Identity 2"]) {
    expect(await verify(PASSWORD, sample(layout), { N: 2, onUnreadable() {} })).toBe(false);
  }
});

test.each([
  [
    "Argon2's parameters in another order",
    sample("Argon2id").replace("m=256,t=2,p=1", "p=1,m=256,t=2"),
  ],
  ["Argon2 with no version", sample("Argon2i, version 16").replace("v=16$", "")],
  ["Argon2 under a Spring ID", `{argon2@SpringSecurity_v5_8}${sample("Argon2id")}`],
  [
    "Argon2 with associated data",
    `$argon2id$v=19$m=8,t=1,p=1,data=${bare("ad")}$${bare("saltsalt")}$${bare(
      argon2id(PASSWORD, "saltsalt", { m: 8, t: 1, p: 1, personalization: "ad" }),
    )}`,
  ],
  ["AdonisJS's bcrypt with no version", sample("bcrypt in AdonisJS").replace("v=98$", "")],
  ["PBKDF2's length first", sample("PBKDF2 in Ory").replace("i=1000,l=32", "l=32,i=1000")],
  ...["sha1", "sha224", "sha384"].map((digest) => [
    `PBKDF2 on ${digest}, with a short key`,
    `$pbkdf2-${digest}$i=2$${bare("salt")}$${bare(pbkdf2Sync(PASSWORD, "salt", 2, 16, digest))}`,
  ]),
])("reads %s", async (_, stored) => {
  expect([await isValid(PASSWORD, stored), await isValid("wrong", stored)]).toEqual([true, false]);
});

test("reads Supabase's Firebase with no separator, and SuperTokens' in any order", async () => {
  const [, , key, salt] = WRITERS.Firebase("pw").split("$");
  const supabase = `$fbscrypt$v=1,n=4,r=8,p=1,sk=${FIREBASE.base64_signer_key}$${salt}$${key}`;
  expect(await isValid("pw", supabase)).toBe(true);
  const { password, hash, previous } = FOREIGN.find((v) => v.layout === "Firebase in SuperTokens");
  for (const fields of ["r=8$s=Bw==$m=10", "s=Bw==$m=10$r=8"]) {
    expect(
      await isValid(
        password,
        hash.replace(/m=10.*/, () => fields),
        { previous },
      ),
    ).toBe(true);
  }
  await expect(logIn(password, hash.replace("r=8", "m=8"), { previous })).rejects.toThrow();
});

test.each([
  ["WordPress 6.8", WRITERS.WordPress(`it's "a\\b"`), `it's "a\\b"`],
  ["earlier WordPress", phpass("it\\'s"), "it's"],
  ["WordPress, set by a program", phpass("it's"), "it's"],
  ["phpBB", phpass("a&amp;&lt;'", "H"), "a&<'"],
])("%s has its escapes, and the upgrade has what is typed", async (_, stored, typed) => {
  expect(verifySync(typed, (await logIn(typed, stored)).upgraded)).toBe(true);
  expect(await logIn(`\t${typed} `, stored)).toEqual({ valid: true, upgraded: undefined });
});

test("Argon2 is read only on request, and the error says how to ask", async () => {
  await expect(logIn(PASSWORD, sample("Argon2id"), { previous: {} })).rejects.toThrow(
    fault("UNSUPPORTED_HASH", /previous\.argon2/),
  );
});

const aspNet = (change) => {
  const bytes = Buffer.from(sample("ASP.NET Identity 3, SHA-256"), "base64");
  return (change(bytes) instanceof Buffer ? change(bytes) : bytes).toString("base64");
};

test.each([
  [sample("Argon2id").replace("m=256", "m=262145"), {}, /raise maxmem/],
  [sample("Argon2id"), { maxmem: 255 * 1024 }, /raise maxmem/],
  [sample("Argon2id").replace("t=2", "t=16385"), {}, /m\*t.*previous\.verify/],
  [sample("WordPress 6.8").replace("$04$", "$17$"), {}, /at most 16.*previous\.verify/],
  [sample("bcrypt in AdonisJS").replace("r=4", "r=17"), {}, /at most 16/],
  [sample("phpass $P$").replace("$B", "$J"), {}, /at most 20/],
  [sample("PBKDF2 in Werkzeug's layout, a 512-byte key").replace(":1000", ":625001"), {}, /blocks/],
  [aspNet((bytes) => bytes.writeUInt32BE(2 ** 32 - 1, 5)), {}, /iterations/],
])("%s is over a limit with %o", (stored, options, message) =>
  expect(logIn("a", stored, options)).rejects.toThrow(fault("LIMIT_EXCEEDED", message)),
);

test("phpass takes no password so long that it would take minutes", async () => {
  expect(await isValid("x".repeat(4096), phpass("x".repeat(4096)))).toBe(true);
  expect(await isValid("x".repeat(4097), phpass("x".repeat(4097)))).toBe(false);
  expect(await isValid("x".repeat(4096), sample("phpass $P$").replace("$B", "$I"))).toBe(false);
});

test.each([
  sample("Argon2id").replace("p=1", "p=513"),
  sample("Argon2id").replace("t=2", "t=0"),
  sample("Argon2id").replace("t=2", "m=256"),
  sample("Argon2id").replace(/[^$]*$/, "AAAA"),
  sample("Argon2id").replace(/RXs[^$]*/, "AAAA"),
  sample("bcrypt in AdonisJS").slice(0, -4),
  sample("WordPress 6.8").slice(0, -1),
  sample("phpass $P$").slice(0, -1),
  sample("phpass $P$").replace("$B", "$4"),
  sample("PBKDF2 in Ory").replace("l=32", "l=64"),
  "$pbkdf2-sha256$i=1$AAAA$AAAAAAAAAAAA",
  aspNet((bytes) => bytes.writeUInt32BE(3, 1)),
  aspNet((bytes) => bytes.writeUInt32BE(48, 9)),
  aspNet((bytes) => bytes.subarray(0, 9)),
])("%s is malformed", (stored) =>
  expect(logIn(PASSWORD, stored)).rejects.toThrow(fault("MALFORMED_HASH", /malformed/)),
);

test.each([
  "$6$salt$key",
  "$2x$05$x",
  "pbkdf2_sha512$1$a$b",
  "d41d8cd98f00b204e9800998ecf8427e",
  "{SSHA}x",
  "$S$Dx",
  "*D821809F681A40A6E379B50D0463EFAE20BDD122",
  `400$8$1$${"a".repeat(40)}$${"b".repeat(40)}`,
])("the advice for %s is the one thing that can work", async (stored) => {
  const advice = /^(?!.*(previous\.read|reset)).*previous\.verify/;
  await expect(logIn("a", stored)).rejects.toThrow(advice);
});

describe("checks on the calling thread", () => {
  const KINDS = ["bcrypt in AdonisJS", "Argon2id, 4 lanes", "phpass $P$", "PBKDF2 in PHC"];

  test("take turns", async () => {
    const { stats } = await freshLibrary("js");
    const logins = [1, 2, 3].map(() => isValid("a", sample("phpass $P$")));
    while (!stats().running) await Promise.resolve();
    expect(stats()).toMatchObject({ waiting: 2, running: 1 });
    expect(await Promise.all(logins)).toEqual([false, false, false]);
  });

  test.each(["faked", "missing"])("settle where timers are %s", async (how) => {
    // The clock runs, so each library means to pause.
    await freshLibrary("js");
    if (how === "faked") vi.useFakeTimers({ toFake: ["setTimeout", "setImmediate"] });
    else for (const name of ["setTimeout", "setImmediate"]) vi.stubGlobal(name, undefined);
    vi.stubGlobal("crypto", { getRandomValues: (bytes) => bytes });
    const slow = [...KINDS.map(sample), sample("ASP.NET Identity 3, SHA-256")];
    for (const stored of slow) expect(await isValid(PASSWORD, stored)).toBe(true);
  });

  test("that cannot be stopped keep their turn until they are over", async () => {
    let finish;
    let aborted = false;
    const pause = () => nextTurn().then(() => aborted && rethrow("aborted"));
    const start = (beat) => {
      const timer = setInterval(beat);
      aborted = true;
      return new Promise((resolve) => {
        finish = resolve;
      }).finally(() => clearInterval(timer));
    };
    const settled = vi.fn();
    const work = inSlices(pause, start, () => rethrow("ran twice")).catch(settled);
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect(settled).not.toHaveBeenCalled();
    finish();
    await work;
    expect(settled.mock.calls).toEqual([["aborted"]]);
  });
});
