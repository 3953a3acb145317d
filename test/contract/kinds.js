// Each kind of stored hash, as another implementation writes it. Costs have four sizes: `tiny`,
// `long` for many slices of a kernel, `refused` for over a limit, and `old` for one to upgrade.
import { createHash, pbkdf2Sync, scryptSync } from "node:crypto";
import { argon2id } from "@noble/hashes/argon2.js";
import bcryptjs from "bcryptjs";
import {
  CRYPT_DIGITS,
  cryptDigits,
  drupalOverMd5,
  phpass,
  unixCrypt,
} from "../support/old-hashes.js";

const SALT = Buffer.from("sixteen-byte-key");
const base64 = (bytes) => Buffer.from(bytes).toString("base64").replace(/=+$/, "");

/** For a hash that ends in `$salt$key`. */
const IN_BASE64 = {
  saltOf: (hash) => Buffer.from(hash.split("$").at(-2), "base64"),
  keyOf: (hash) => Buffer.from(hash.split("$").at(-1), "base64"),
  withKey: (hash, key) => hash.replace(/[^$]*$/, base64(key)),
};

/** A key for a hash that no test checks to its end. */
const ANY_KEY = Buffer.alloc(32, 1);

const scryptKey = (password, costs) =>
  costs.N <= 16 ? scryptSync(password, SALT, 32, costs) : ANY_KEY;

export const SCRYPT = {
  ...IN_BASE64,
  name: "scrypt",
  terms: /\bN\b|\br\b/,
  hasTable: true,
  costs: {
    tiny: { N: 16, r: 8, p: 1 },
    old: { N: 8, r: 8, p: 1 },
    long: { N: 2 ** 14, r: 8, p: 1 },
    refused: { N: 2 ** 30, r: 8, p: 1 },
  },
  write: (password, { N, r, p }) =>
    `$scrypt$n=${N},r=${r},p=${p}$${base64(SALT)}$${base64(scryptKey(password, { N, r, p }))}`,
};

export const BLESKOMAT = {
  ...SCRYPT,
  write: (password, costs) =>
    `$scrypt$1$${Math.log2(costs.N)}$${SALT.toString("base64")}$${scryptKey(password, costs).toString("base64")}`,
};

export const ARGON2 = {
  ...IN_BASE64,
  name: "Argon2",
  terms: /Argon2|memoryCost/,
  hasTable: true,
  costs: {
    tiny: { memoryCost: 16, timeCost: 1, parallelism: 2 },
    old: { memoryCost: 8, timeCost: 1, parallelism: 1 },
    long: { memoryCost: 2 ** 13, timeCost: 8, parallelism: 1 },
    refused: { memoryCost: 2 ** 21 + 4, timeCost: 1, parallelism: 1 },
  },
  write(password, { memoryCost: m, timeCost: t, parallelism: p }) {
    const key = m <= 16 ? argon2id(password, SALT, { m, t, p }) : ANY_KEY;
    return `$argon2id$v=19$m=${m},t=${t},p=${p}$${base64(SALT)}$${base64(key)}`;
  },
};

export const BCRYPT = {
  name: "bcrypt",
  terms: /bcrypt/,
  costs: { tiny: { cost: 5 }, old: { cost: 4 }, long: { cost: 9 }, refused: { cost: 17 } },
  write(password, { cost }) {
    const setting = `$2b$${String(cost).padStart(2, "0")}$${bcryptjs.encodeBase64(SALT, 16)}`;
    return cost <= 5
      ? bcryptjs.hashSync(password, setting)
      : setting + bcryptjs.encodeBase64(ANY_KEY, 23);
  },
  saltOf: (hash) => Buffer.from(bcryptjs.decodeBase64(hash.slice(7, 29), 16)),
  keyOf: (hash) => Buffer.from(bcryptjs.decodeBase64(hash.slice(29), 23)),
  withKey: (hash, key) => hash.slice(0, 29) + bcryptjs.encodeBase64(key, 23),
};

export const MD5_LAYOUT = { shape: "md5=<key:hex>", algorithm: "md5" };

/** A hash in that layout, wrapped in Argon2id. */
export const WRAPPED = {
  ...ARGON2,
  write(password, costs) {
    const oldKey = createHash("md5").update(password).digest();
    const [, , , numbers, salt, key] = ARGON2.write(oldKey, costs).split("$");
    return `$wrapped$argon2id,${numbers}$${base64(`md5=${"0".repeat(32)}`)}$${salt}$${key}`;
  },
};

/** It has no `long`, since no kernel runs it. */
export const PBKDF2 = {
  ...IN_BASE64,
  name: "PBKDF2",
  terms: /iterations/,
  costs: { tiny: { iterations: 2 }, old: { iterations: 1 }, refused: { iterations: 2 ** 30 } },
  write(password, { iterations }) {
    const key = iterations <= 2 ? pbkdf2Sync(password, SALT, iterations, 32, "sha256") : ANY_KEY;
    return `$pbkdf2-sha256$${iterations}$${base64(SALT)}$${base64(key)}`;
  },
};

/** For a hash that ends in a key of so many whole bytes, in the digits of crypt(3). */
function inCryptDigits(length) {
  const digits = Math.ceil((8 * length) / 6);
  const bytesOf = (hash) => {
    const addDigit = (sum, digit) => 64n * sum + BigInt(CRYPT_DIGITS.indexOf(digit));
    const number = [...hash.slice(-digits)].reduceRight(addDigit, 0n);
    return Buffer.from(number.toString(16).padStart(2 * length + 2, "0"), "hex").reverse();
  };
  return {
    keyOf: (hash) => bytesOf(hash).subarray(0, length),
    // Drupal's last digit also holds bits of a further byte.
    withKey: (hash, key) =>
      hash.slice(0, -digits) + cryptDigits([...key, bytesOf(hash)[length]]).slice(0, digits),
  };
}

const crypt = (id, length) => ({
  ...inCryptDigits(length),
  name: `$${id}$`,
  costs: { old: { rounds: 1000 }, refused: { rounds: 2 ** 21 } },
  write: (password, { rounds }) => unixCrypt(password, id).replace("=1000", `=${rounds}`),
});

const drupal = (name, write) => ({
  ...inCryptDigits(32),
  name,
  costs: { old: { cost: 7 }, refused: { cost: 21 } },
  write: (password, { cost }) => write(password, "S").replace("$5", `$${CRYPT_DIGITS[cost]}`),
});

/** These are only read, and no kernel runs them. The first two record no costs. */
export const MD5_CRYPTS = [crypt("1", 16), crypt("apr1", 16)];
export const SHA_CRYPTS = [crypt("5", 32), crypt("6", 64)];
export const DRUPAL = drupal("$S$", phpass);
export const DRUPAL_OVER_MD5 = drupal("U$S$", drupalOverMd5);
