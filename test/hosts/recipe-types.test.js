// Every recipe of the manual compiles as strict TypeScript, once its parameters have their types.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, onTestFinished, test } from "vitest";
import { bin, ROOT, run } from "../support/process.js";
import { appWith } from "./support/app.js";

/** What the recipes take from the program around them. */
const GLOBALS = `type User = { passwordHash: string | null; salt: string };
  declare const password: string, salt: string, iterations: number;
  declare const hasher: import("uniscrypt/hasher").Hasher;
  declare const db: { query(sql: string, values: unknown[]): Promise<{ rows: { id: number; password_hash: string | null }[] }> };
  declare const users: import("mongoose").mongo.Collection;
  declare const database: import("better-auth").BetterAuthOptions["database"];
  declare const exported: { users: { email: string; passwordHash: string; salt: string }[] };
  declare const firebase: { base64_signer_key: string; base64_salt_separator: string; rounds: number; mem_cost: number };
  declare module "bcrypt" { export function compare(password: string | Buffer, hash: string): Promise<boolean> }
  declare module "react-native-quick-crypto" {
    export { scrypt, scryptSync } from "node:crypto";
    export function argon2Sync(type: string, parameters: object): Buffer;
    export function argon2(type: string, parameters: object, callback: (error: Error | null, key: Buffer) => void): void;
  }
  declare const cancelButton: HTMLButtonElement, progressBar: HTMLProgressElement;`;

/** The types of the parameters that are no strings. A user may be unknown. */
const TYPES = {
  user: "User | undefined",
  control: 'import("uniscrypt").Control',
  file: "ArrayBuffer",
  vault: "kdbxweb.Kdbx",
};

/** Gives types to the parameters of a recipe's own functions. */
const typed = (code) =>
  code.replace(/(function \w+|const \w+ =|^ {2}verify:) ?\(([\w, ]+)\)/gm, (_, start, names) => {
    const typeOf = (name) => `${name}: ${TYPES[name] ?? "string"}`;
    return `${start} (${names.split(", ").map(typeOf).join(", ")})`;
  });

test("every recipe passes strict tsc", async () => {
  const pages = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)];
  const files = pages
    .filter((page) => page.endsWith(".md"))
    .flatMap((page) =>
      [...readFileSync(join(ROOT, page), "utf8").matchAll(/^```js\n(.*?)^```/gms)].map(
        ([, code], i) => [
          `${page}-${i}.${code.includes("module.exports") ? "cts" : "mts"}`,
          `${typed(code)}\nexport {};`,
        ],
      ),
    );
  expect(files.length).toBeGreaterThan(20);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: "nodenext",
    skipLibCheck: true,
    types: ["node"],
  };
  const cwd = appWith(join(inject("project"), "node_modules/uniscrypt"), {
    ...Object.fromEntries(files),
    "globals.d.ts": GLOBALS,
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  expect(await run(bin("tsc"), [], { cwd })).toEqual({ code: 0, stdout: "", stderr: "" });
});
