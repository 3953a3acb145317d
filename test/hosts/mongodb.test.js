// The manual's recipes for MongoDB, run as they are written on a real server.
import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import bcrypt from "bcrypt";
import mongoose from "mongoose";
import plugin from "passport-local-mongoose";
import { expect, inject, onTestFinished, test } from "vitest";
import { succeed } from "../support/process.js";
import { blocksOf, recipe } from "../support/recipes.js";
import { appWith } from "./support/app.js";
import { startMongodb } from "./support/mongodb.js";

const PASSPORT = "Leaving passport-local-mongoose";
const [EXPORT] = blocksOf("old-hashes.md", PASSPORT, "sh");

/** Each old program's sign-up. */
const SIGN_UPS = {
  async [PASSPORT](connection, username, password) {
    const schema = new mongoose.Schema().plugin(plugin.default ?? plugin);
    const User = connection.models.User ?? connection.model("User", schema);
    await User.register({ username }, password);
  },
  async "Leaving Meteor"(connection, username, password) {
    const digest = createHash("sha256").update(password).digest("hex");
    const services = { password: { bcrypt: await bcrypt.hash(digest, 4) } };
    await connection.collection("users").insertOne({ username, services });
  },
};

const PASSWORDS = { ann: "tröut \ufb01sh", bob: "Café 7x" };

/** The new program. With `fill` it runs the recipe, and otherwise it tries each login that it is given. */
const program = (host, heading) => `import mongoose from "mongoose";
  import { engine } from "uniscrypt";
  import { createHasher } from "uniscrypt/hasher";
  await mongoose.connect("mongodb://${host}/app");
  const users = mongoose.connection.collection("users");
  if (process.argv[2] === "fill") {
    ${recipe("old-hashes.md", heading)}
  } else {
    const hasher = createHasher();
    const results = [];
    for (const [username, password] of JSON.parse(process.argv[2])) {
      const passwordHash = (await users.findOne({ username }))?.passwordHash;
      let upgraded;
      const save = async (hash) =>
        (upgraded = await users.updateOne({ username, passwordHash }, { $set: { passwordHash: hash } }));
      const valid = await hasher.verify(password, passwordHash, { save });
      results.push(upgraded ? "upgraded" : valid);
    }
    console.log(JSON.stringify(results));
    if (engine() !== "wasm-simd") process.exitCode = 3;
  }
  await mongoose.disconnect();`;

test.each(Object.keys(SIGN_UPS))("%s, until no old hash is left", async (heading) => {
  const host = await startMongodb();
  const connection = await mongoose.createConnection(`mongodb://${host}/app`).asPromise();
  onTestFinished(() => connection.close());
  for (const user of Object.entries(PASSWORDS)) await SIGN_UPS[heading](connection, ...user);
  await connection.collection("users").insertOne({ username: "oauth" });

  const project = inject("project");
  const cwd = appWith(join(project, "node_modules/uniscrypt"), {
    "main.mjs": program(host, heading),
  });
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const main = (argument) => succeed(process.execPath, ["main.mjs", argument], { cwd });
  const logIn = async (...logins) => JSON.parse(await main(JSON.stringify(logins)));
  async function inspect() {
    await succeed("sh", ["-c", `${EXPORT.trim()} --host ${host}`], { cwd });
    return succeed(
      join(project, "node_modules/.bin/uniscrypt"),
      ["inspect", "users.csv", "--algorithm", "argon2id"],
      { cwd },
    );
  }

  await main("fill");
  expect(await inspect()).toContain("Of 3: 2 readable (2 to rehash), 1 with no password");
  const refused = await logIn(["ann", PASSWORDS.bob], ["oauth", ""], ["unknown", PASSWORDS.ann]);
  expect(refused).toEqual([false, false, false]);
  const everyone = Object.entries(PASSWORDS);
  expect(await logIn(...everyone, ...everyone)).toEqual(["upgraded", "upgraded", true, true]);
  expect(await inspect()).toContain("Of 3: 2 readable (0 to rehash), 1 with no password");
});
