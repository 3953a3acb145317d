// A site leaves Apache's .htpasswd: it inspects the file, logs its users in, and upgrades them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { folder, succeed } from "../support/process.js";

const COMMAND = join(inject("project"), "node_modules/.bin/uniscrypt");

const USERS = [
  { name: "ann", password: "tröut farm 7", flags: ["-m"], mark: "$apr1$" },
  { name: "bob", password: "a$b:c", flags: ["-2"], mark: "$5$" },
  { name: "cy@example.com", password: "密码 🔑", flags: ["-5"], mark: "$6$" },
  { name: "dee", password: "x".repeat(100), flags: ["-5", "-r", "12000"], mark: "$6$rounds=" },
  { name: "eve", password: "hunter2", flags: ["-B"], mark: "$2y$" },
];

/** Logs in each user on standard input, and writes the file with its upgrades under a new name. */
const APP = `
import { readFileSync, writeFileSync } from "node:fs";
import { verifyAndUpgrade } from "uniscrypt/migrate";

const [from, to] = process.argv.slice(2);
const lines = readFileSync(from, "utf8").trim().split("\\n");
const hashes = new Map(lines.map((line) => line.split(":")));
const results = [];
for (const { name, password } of JSON.parse(readFileSync(0, "utf8"))) {
  const { valid, upgraded } = await verifyAndUpgrade(password, hashes.get(name), {
    previous: { crypt: true },
  });
  if (upgraded) hashes.set(name, upgraded);
  results.push({ valid, isUpgraded: !!upgraded });
}
writeFileSync(to, [...hashes].map((user) => user.join(":") + "\\n").join(""));
console.log(JSON.stringify(results));
`;

test("a real .htpasswd is inspected, logs everyone in, and is upgraded", async () => {
  const cwd = folder(inject("project"), { ".htpasswd": "", "app.mjs": APP });
  for (const { name, password, flags, mark } of USERS) {
    await succeed("htpasswd", ["-i", ...flags, ".htpasswd", name], { cwd, input: password });
    expect(readFileSync(join(cwd, ".htpasswd"), "utf8")).toContain(`${name}:${mark}`);
  }
  const reportOn = async (file) =>
    JSON.parse(await succeed(COMMAND, ["inspect", "--json", file], { cwd }));
  const logIn = async (users, ...files) => {
    const input = JSON.stringify(users);
    return JSON.parse(await succeed(process.execPath, ["app.mjs", ...files], { cwd, input }));
  };
  const all = (result) => USERS.map(() => result);
  const mistaken = USERS.map(({ name, password }) => ({ name, password: `?${password}` }));

  const before = await reportOn(".htpasswd");
  expect(before).toMatchObject({ total: 5, readable: 5, needRehash: 5, problems: [] });
  expect(before.groups.filter(({ readBy }) => readBy.includes("crypt"))).toHaveLength(4);

  const refused = all({ valid: false, isUpgraded: false });
  expect(await logIn(mistaken, ".htpasswd", "unchanged")).toEqual(refused);
  expect(await logIn(USERS, ".htpasswd", "new")).toEqual(all({ valid: true, isUpgraded: true }));

  expect(await reportOn("new")).toMatchObject({
    total: 5,
    needRehash: 0,
    groups: [{ layout: "phc", count: 5, readBy: "verify" }],
  });
  expect(await logIn(USERS, "new", "unchanged")).toEqual(all({ valid: true, isUpgraded: false }));
  expect(await logIn(mistaken, "new", "unchanged")).toEqual(refused);
});
