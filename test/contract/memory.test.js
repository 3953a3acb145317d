// A wipe cannot reach the copies that V8 leaves when it moves a small typed array. Only a search of
// the process's memory sees those.
import { createHash, pbkdf2Sync, scryptSync } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { argon2id } from "@noble/hashes/argon2.js";
import { build } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { ROOT, succeed } from "../support/process.js";
import { inputFor, TAKE_A_PASSWORD } from "./functions.js";
import { PEPPER } from "./hashers.js";
import { ARGON2, DRUPAL_OVER_MD5, PBKDF2, SCRYPT } from "./kinds.js";

const word = (value) => Buffer.from(Uint32Array.of(value).buffer);

/** Argon2id's H0 (RFC 9106, section 3.2), from which the key follows with no password. */
function firstDigest(password, salt, { memoryCost, timeCost, parallelism }) {
  const numbers = [parallelism, 32, memoryCost, timeCost, 19, 2].map(word);
  const fields = [password, salt, "", ""].flatMap((field) => [
    word(field.length),
    Buffer.from(field),
  ]);
  return createHash("blake2b512")
    .update(Buffer.concat([...numbers, ...fields]))
    .digest();
}

/** What a row derives from a password, and must not leave behind either. */
function derivedSecrets({ kind, raw, checks, peppered }, password, { costs, salt, stored }) {
  if (kind === SCRYPT && raw) {
    const firstBlock = pbkdf2Sync(password, salt, 1, 32, "sha256");
    return { firstBlock, key: scryptSync(password, salt, 32, costs) };
  }
  if (kind === DRUPAL_OVER_MD5) {
    const md5 = createHash("md5").update(password).digest();
    return { md5, hex: md5.toString("hex") };
  }
  if (kind !== ARGON2) return {};
  const whole = peppered ? password + PEPPER : password;
  if (checks) return { H0: firstDigest(whole, kind.saltOf(stored), costs) };
  const { memoryCost: m, timeCost: t, parallelism: p } = costs;
  const key = argon2id(password, salt, { m, t, p });
  return raw ? { H0: firstDigest(password, salt, costs), key } : {};
}

function caseFor(row) {
  const password = createHash("sha512").update(row.label).digest("base64").slice(0, 48);
  const input = inputFor(row, password);
  const secrets = Object.entries({ password, ...derivedSecrets(row, password, input) });
  const flipped = secrets.map(([name, bytes]) => [
    name,
    Array.from(Buffer.from(bytes), (byte) => byte ^ 255),
  ]);
  return { label: row.label, input, secrets: Object.fromEntries(flipped) };
}

test.runIf(process.platform === "linux")(
  "once the caller has zeroed a short password and its key, neither is in the process's memory",
  async () => {
    const folder = mkdtempSync(join(tmpdir(), "uniscrypt-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const outfile = join(folder, "search-memory.mjs");
    const entryPoints = [join(ROOT, "test/contract/search-memory.js")];
    await build({ entryPoints, outfile, bundle: true, platform: "node", format: "esm" });

    // Strings and WebCrypto's copies are out of reach, as SECURITY.md says.
    const rows = TAKE_A_PASSWORD.filter(
      (row) => !row.onlyText && !row.makesText && row.kind !== PBKDF2,
    );
    const input = JSON.stringify([...rows, { label: "kept", kind: SCRYPT }].map(caseFor));
    // With this much room, no collection comes at a moment that the program did not choose.
    const flags = ["--expose-gc", "--min-semi-space-size=8", "--max-semi-space-size=8"];
    const found = JSON.parse(await succeed(process.execPath, [...flags, outfile], { input }));
    expect(Object.keys(found).length).toBe(rows.length + 1);
    expect(Object.entries(found).filter(([, names]) => names.length)).toEqual([
      ["kept", ["password"]],
    ]);
  },
);
