// The way from an export to a login, with the command.
import { createHmac, pbkdf2Sync } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { hashSync } from "../../src/index.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { WRITERS } from "../support/old-hashes.js";
import { folder, run } from "../support/process.js";

const COMMAND = join(inject("project"), "node_modules/.bin/uniscrypt");
const cli = (args, input, cwd) => run(COMMAND, args, { input, cwd });

const hashOf = (password, salt) =>
  `${salt}:${pbkdf2Sync(password, salt, 1000, 32, "sha256").toString("hex")}`;
const [KNOWN, OTHER] = [hashOf("hunter2", "ab".repeat(16)), hashOf("other", "cd".repeat(16))];

test("inspect says what it assumes, identify finds the truth, and both commands take that", async () => {
  const users = `id;secret\n1;${KNOWN}\n2;${OTHER}\n3;${hashSync("a")}\n`;
  const before = await cli(["inspect", "--json"], users);
  expect([before.code, JSON.parse(before.stdout).groups]).toMatchObject([
    0,
    [
      { layout: "salt:key", assumed: true },
      { layout: "phc", assumed: false },
    ],
  ]);

  const inWords = await cli(["identify", KNOWN], "hunter2");
  expect(inWords).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/createHasher.*"shape"/s),
  });
  const { stdout, stderr } = await cli(["identify", KNOWN, "--json"], "hunter2\n");
  expect(inWords.stdout + inWords.stderr + stdout + stderr).not.toContain("hunter2");

  // As PowerShell redirects it.
  const files = { "layouts.json": Buffer.from(`\ufeff${stdout}`, "utf16le") };
  const cwd = folder(inject("scratch"), files);
  const flag = ["--layouts", "layouts.json"];
  const verified = ["other", "wrong"].map((typed) => cli(["verify", OTHER, ...flag], typed, cwd));
  expect((await Promise.all(verified)).map(({ code }) => code)).toEqual([0, 1]);
  expect(JSON.parse((await cli(["inspect", "--json", ...flag], users, cwd)).stdout)).toMatchObject({
    needRehash: 2,
    groups: [{ count: 2, assumed: false, readBy: "verifyAndUpgrade with previous.layouts" }, {}],
  });
});

test("a secret and two kinds of hash pass through all three commands", async () => {
  const keyed = (password) => createHmac("sha1", "s3crét").update(password).digest("hex");
  const cwd = folder(inject("scratch"), {
    "secret.txt": "s3crét\n",
    "windows.txt": Buffer.from("\ufeffs3crét\r\n", "utf16le"),
  });
  const secret = ["--secret-file", "secret.txt"];
  const found = await cli(["identify", keyed("é"), ...secret], "é", cwd);
  expect(found).toMatchObject({
    stdout: expect.stringMatching(/^(?!.*s3cr).*previous\.secret.*<secret>/s),
    stderr: "",
  });
  writeFileSync(join(cwd, "a.json"), found.stdout.slice(found.stdout.indexOf("{")));
  writeFileSync(join(cwd, "b.json"), (await cli(["identify", KNOWN, "--json"], "hunter2")).stdout);

  const flags = ["--layouts", "a.json", "--layouts", "b.json"];
  const verify = (...more) => cli(["verify", keyed("other"), ...flags, ...more], "other", cwd);
  expect((await verify("--secret-file", "windows.txt")).code).toBe(0);
  expect(await verify()).toMatchObject({ code: 2, stderr: expect.stringMatching(/--secret-file/) });
  const users = [keyed("a"), OTHER, `${OTHER}${"ab".repeat(32)}`].join("\n");
  const { code, stdout } = await cli(["inspect", ...flags], users, cwd);
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/hmac-sha1.*32-byte key.*64-byte key.*several lengths/s),
  ]);
});

test("inspect finds a column by the layouts that it is given", async () => {
  const layouts = [{ shape: "<key:hex>", algorithm: "md5" }];
  const cwd = folder(inject("scratch"), { "l.json": JSON.stringify({ previous: { layouts } }) });
  const users = `id,x\n${Array.from({ length: 30 }, (_, i) => `${i},${"ab".repeat(16)}\n`).join("")}`;
  const { code, stdout } = await cli(["inspect", "--json", "--layouts", "l.json"], users, cwd);
  expect([code, JSON.parse(stdout).readable]).toEqual([0, 30]);
});

test("identify adds to the options that it is given, and prints one set for the login", async () => {
  const cwd = folder(inject("scratch"), { "0.json": '{ "previous": { "guess": false } }' });
  const kinds = [
    KNOWN,
    await WRITERS.Argon2("hunter2"),
    WRITERS["stated digest"]("hunter2"),
    KNOWN,
  ];
  for (const [i, stored] of kinds.entries()) {
    const { stdout } = await cli(
      ["identify", stored, "--json", "--layouts", `${i}.json`],
      "hunter2",
      cwd,
    );
    writeFileSync(join(cwd, `${i + 1}.json`), stdout);
  }
  const options = JSON.parse(readFileSync(join(cwd, "4.json")));
  expect(options.previous).toMatchObject({ layouts: [{}, {}], argon2: true, guess: false });
  for (const stored of kinds)
    expect((await verifyAndUpgrade("hunter2", stored, { ...options, N: 2 })).valid).toBe(true);
});

test("identify says what it tried and what to do, and prints no options", async () => {
  const { code, stdout, stderr } = await cli(
    ["identify", "ab".repeat(16), "--json", "--seconds", "2"],
    "hunter2",
  );
  expect([code, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(
    /^(?!.*hunter2).*in 2 seconds\. Time ended.*\d+ recipes were tried.*What to do next.*--seconds 20/s,
  );
});

test.each([
  [undefined, /cannot be read/],
  ["{ previous: {} }", /not JSON: on line 1, a name needs double quotes/],
  ['{\n"previous": {\n"layouts": [],\n}}', /line 4, a comma comes before a closing bracket/],
  ['{\n"a": "hunter2"\n"b": 1}', /^(?!.*hunter2).*line 3, a comma or a colon is missing/],
  ['{\n"shape": "\\x<key:hex>"}', /line 2, a backslash/],
  ["{\n// old\n}", /line 2, JSON has no comments/],
  ["{}\n{}\n", /line 2, more follows its end/],
  ['{\n"previous": {\n', /line 2, it ends with a bracket/],
  [" ", /it is empty/],
  ['{ "layouts": [] }', /unknown option "layouts"/],
  ['{ "previous": { "layouts": [{ "shape": "x", "algorithm": "md5" }] } }', /layouts\[0\].*no key/],
])("a file of layouts that holds %s is an error", async (text, message) => {
  const cwd = folder(inject("scratch"), text && { "l.json": text });
  const { code, stderr } = await cli(["verify", KNOWN, "--layouts", "l.json"], "a", cwd);
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("inspect counts the rows that an upgrade to the default would weaken", async () => {
  const strong = hashSync("a", { N: 2, p: 1 }).replace("n=2", "n=262144");
  const input = [strong, strong, KNOWN].join("\n");
  expect((await cli(["inspect"], input)).stdout).toContain("would weaken 2 of these");
  expect(JSON.parse((await cli(["inspect", "--json", "-N", "16"], input)).stdout).weakened).toBe(0);
});
