// Every function that an entry exports: those that take a password, and those that take none.
import { promisify } from "node:util";
import * as argon2 from "../../src/compat/argon2/index.ts";
import * as bcrypt from "../../src/compat/bcrypt/index.ts";
import * as bleskomat from "../../src/compat/bleskomat.ts";
import * as noble from "../../src/compat/noble.ts";
import * as nobleArgon2 from "../../src/compat/noble-argon2.ts";
import * as node from "../../src/compat/node.ts";
import * as scryptPwd from "../../src/compat/scrypt-pwd.ts";
import * as main from "../../src/index.ts";
import * as migrate from "../../src/migrate/index.ts";
import { HASHERS, PEPPER } from "./hashers.js";
import {
  ARGON2,
  BCRYPT,
  BLESKOMAT,
  DRUPAL,
  DRUPAL_OVER_MD5,
  MD5_CRYPTS,
  PBKDF2,
  SCRYPT,
  SHA_CRYPTS,
  WRAPPED,
} from "./kinds.js";

/**
 * One way to call one function. `label` is its entry, its name, and any words that tell it apart.
 * `call` gets the password and `{ costs, stored, salt, pepper, signal }`, and passes on what the
 * function takes. A check gives a boolean, or an object with `valid`. The traits are:
 *
 * - `checks`: it is given a stored hash of its `kind`. `upgrades`: that hash has `old` costs.
 * - `writes`: it makes a hash with a new salt, as its result or as `upgraded`.
 * - `sync`: it blocks. `abortable`: it takes a signal. `onlyText`: it takes no bytes.
 * - `fixedCosts`: it ignores `costs`. `short`: its own are then too low to make many slices.
 * - `costsAtStart`: its costs were checked before the call. `peppered`: its stored hash has the pepper.
 * - `makesText`: it turns a password of bytes into a string, as its original does.
 * - `raw`: its result is a key, as bytes.
 */
function row(label, kind, traits, call) {
  const [entry, name] = label.split(" ");
  const flags = Object.fromEntries(traits.split(" ").map((trait) => [trait, true]));
  return { label, entry, name, kind, call, ...flags, writes: flags.writes && kind };
}

const UPGRADES = [
  ["scrypt", undefined, SCRYPT],
  ["nothing", false, undefined],
  ["Argon2", { algorithm: "argon2id", ...ARGON2.costs.tiny }, ARGON2],
  ["bcrypt", { algorithm: "bcrypt", ...BCRYPT.costs.tiny }, BCRYPT],
];

const upgradeRows = UPGRADES.flatMap(([to, upgrade, writes]) =>
  [SCRYPT, ARGON2, BCRYPT, PBKDF2].map((kind) => ({
    ...row(
      `./migrate verifyAndUpgrade from ${kind.name} to ${to}`,
      kind,
      "checks upgrades abortable",
      (password, { stored, pepper, signal }) =>
        migrate.verifyAndUpgrade(password, stored, {
          ...SCRYPT.costs.tiny,
          ...{ upgrade, signal, previous: { argon2: true, pepper } },
        }),
    ),
    writes,
  })),
);

const cryptRows = [...MD5_CRYPTS, ...SHA_CRYPTS, DRUPAL, DRUPAL_OVER_MD5].map((kind) => ({
  ...row(
    `./migrate verifyAndUpgrade from ${kind.name}`,
    kind,
    "checks upgrades abortable",
    (password, { stored, pepper, signal }) =>
      migrate.verifyAndUpgrade(password, stored, {
        ...SCRYPT.costs.tiny,
        ...{ signal, previous: { crypt: true, pepper } },
      }),
  ),
  writes: SCRYPT,
  fixedCosts: MD5_CRYPTS.includes(kind),
}));

const hasherRows = HASHERS.flatMap(({ label, kind, peppered, tiny, long }) => {
  const method = (name, of, traits, call) => ({
    ...row(`./hasher createHasher ${name}, under ${label}`, of, `abortable ${traits}`, call),
    method: name.split(" ")[0],
    peppered,
  });
  async function verifyAndSave(password, { stored, signal }) {
    let upgraded;
    const save = (hash) => {
      upgraded = hash;
    };
    return { valid: await tiny.verify(password, stored, { signal, save }), upgraded };
  }
  const wrapped = method("verify of a wrapped hash", WRAPPED, "checks upgrades", verifyAndSave);
  return [
    method("hash", kind, "writes costsAtStart", (password, { costs, signal }) =>
      (costs === kind.costs.long ? long : tiny).hash(password, { signal }),
    ),
    method("verify", kind, "checks", (password, { stored, signal }) =>
      tiny.verify(password, stored, { signal }),
    ),
    method("verify with save", kind, "checks upgrades writes", verifyAndSave),
    ...(kind === ARGON2 ? [{ ...wrapped, writes: kind }] : []),
  ];
});

const nobleArgon2Rows = Object.entries(nobleArgon2).map(([name, derive]) =>
  row(
    `./noble/argon2 ${name}`,
    ARGON2,
    name.endsWith("Async") ? "raw" : "raw sync",
    (password, { salt, pepper, costs: { memoryCost: m, timeCost: t, parallelism: p } }) =>
      derive(password, salt, { m, t, p, key: pepper }),
  ),
);

// biome-ignore format: a row a line
export const TAKE_A_PASSWORD = [
  row(". scrypt", SCRYPT, "raw abortable", (pw, { salt, costs: { N, r, p }, signal }) => main.scrypt(pw, salt, N, r, p, 32, { signal })),
  row(". syncScrypt", SCRYPT, "raw sync", (pw, { salt, costs: { N, r, p } }) => main.syncScrypt(pw, salt, N, r, p, 32)),
  row(". hash", SCRYPT, "writes abortable", (pw, { costs, pepper, signal }) => main.hash(pw, { ...costs, pepper, signal })),
  row(". hashSync", SCRYPT, "writes sync", (pw, { costs, pepper }) => main.hashSync(pw, { ...costs, pepper })),
  row(". verify", SCRYPT, "checks abortable", (pw, { stored, signal }) => main.verify(pw, stored, { signal })),
  row(". verifySync", SCRYPT, "checks sync", (pw, { stored }) => main.verifySync(pw, stored)),
  row(". hashPassword", SCRYPT, "onlyText fixedCosts short", (pw) => main.hashPassword(pw)),
  row(". getPassword", SCRYPT, "onlyText fixedCosts sync", (pw) => main.getPassword(pw, "example.com", "id")),
  row(". getPasswordAsync", SCRYPT, "onlyText fixedCosts abortable", (pw, { signal }) => main.getPasswordAsync(pw, "example.com", "id", { signal })),
  row(". getPasswordAsync with rules", SCRYPT, "onlyText fixedCosts abortable", (pw, { signal }) => main.getPasswordAsync(pw, "example.com", "id", { rules: "minlength: 8", signal })),

  ...hasherRows,

  ...upgradeRows,
  ...cryptRows,
  row("./migrate verifyAndUpgrade past a hook", BCRYPT, "checks upgrades abortable", (pw, { stored, signal }) => migrate.verifyAndUpgrade(pw, stored, { ...SCRYPT.costs.tiny, signal, previous: { verify() {} } })),
  row("./migrate pbkdf2", PBKDF2, "raw fixedCosts", (pw, { salt }) => migrate.pbkdf2(pw, salt, 2, 32, "sha256")),

  row("./scrypt-pwd hash", SCRYPT, "writes", (pw, { costs, pepper }) => scryptPwd.hash(pw, { ...costs, pepper })),
  row("./scrypt-pwd verify", SCRYPT, "checks makesText", (pw, { stored }) => scryptPwd.verify(pw, stored)),

  row("./bleskomat hash", BLESKOMAT, "", (pw, { salt, costs }) => bleskomat.hash(pw, salt, 32, costs)),
  row("./bleskomat createHash", BLESKOMAT, "", (pw, { salt, costs }) => bleskomat.createHash(pw, salt, 32, costs)),
  row("./bleskomat hashSync", BLESKOMAT, "sync", (pw, { salt, costs }) => bleskomat.hashSync(pw, salt, 32, costs)),
  row("./bleskomat createHashSync", BLESKOMAT, "sync", (pw, { salt, costs }) => bleskomat.createHashSync(pw, salt, 32, costs)),
  row("./bleskomat hash with generateSalt", BLESKOMAT, "writes", (pw, { costs }) => bleskomat.hash(pw, bleskomat.generateSalt(), 32, costs)),
  row("./bleskomat compare", BLESKOMAT, "checks", (pw, { stored }) => bleskomat.compare(pw, stored)),
  row("./bleskomat compareSync", BLESKOMAT, "checks sync", (pw, { stored }) => bleskomat.compareSync(pw, stored)),

  row("./node scrypt", SCRYPT, "raw", (pw, { salt, costs }) => promisify(node.scrypt)(pw, salt, 32, costs)),
  row("./node scryptSync", SCRYPT, "raw sync", (pw, { salt, costs }) => node.scryptSync(pw, salt, 32, costs)),

  row("./noble scryptAsync", SCRYPT, "raw", (pw, { salt, costs }) => noble.scryptAsync(pw, salt, costs)),
  row("./noble scrypt", SCRYPT, "raw sync", (pw, { salt, costs }) => noble.scrypt(pw, salt, costs)),
  ...nobleArgon2Rows,

  row("./bcrypt hash", BCRYPT, "writes abortable", (pw, { costs, signal }) => bcrypt.hash(pw, costs.cost, { signal })),
  row("./bcrypt hash with genSaltSync and a callback", BCRYPT, "writes", (pw, { costs }) => promisify(bcrypt.hash)(pw, bcrypt.genSaltSync(costs.cost))),
  row("./bcrypt hashSync", BCRYPT, "writes sync", (pw, { costs }) => bcrypt.hashSync(pw, costs.cost)),
  row("./bcrypt compare", BCRYPT, "checks abortable", (pw, { stored, signal }) => bcrypt.compare(pw, stored, { signal })),
  row("./bcrypt compareSync", BCRYPT, "checks sync", (pw, { stored }) => bcrypt.compareSync(pw, stored)),
  row("./bcrypt truncates", BCRYPT, "onlyText fixedCosts short sync", (pw) => bcrypt.truncates(pw)),

  row("./argon2 hash", ARGON2, "writes abortable", (pw, { costs, pepper, signal }) => argon2.hash(pw, { ...costs, secret: pepper }, signal)),
  row("./argon2 hash with the signal among its options", ARGON2, "writes abortable", (pw, { costs, signal }) => argon2.hash(pw, { ...costs, signal })),
  row("./argon2 hashSync", ARGON2, "writes sync", (pw, { costs, pepper }) => argon2.hashSync(pw, { ...costs, secret: pepper })),
  row("./argon2 hash with raw", ARGON2, "raw abortable", (pw, { costs, salt, signal }) => argon2.hash(pw, { ...costs, salt, raw: true }, signal)),
  row("./argon2 hashSync with raw", ARGON2, "raw sync", (pw, { costs, salt }) => argon2.hashSync(pw, { ...costs, salt, raw: true })),
  row("./argon2 hashRaw", ARGON2, "raw abortable", (pw, { costs, salt, signal }) => argon2.hashRaw(pw, { ...costs, salt }, signal)),
  row("./argon2 hashRawSync", ARGON2, "raw sync", (pw, { costs, salt }) => argon2.hashRawSync(pw, { ...costs, salt })),
  row("./argon2 verify", ARGON2, "checks abortable", (pw, { stored, signal }) => argon2.verify(stored, pw, null, signal)),
  row("./argon2 verify with two signals", ARGON2, "checks abortable", (pw, { stored, signal }) => argon2.verify(stored, pw, { signal }, new AbortController().signal)),
  row("./argon2 verifySync", ARGON2, "checks sync", (pw, { stored }) => argon2.verifySync(stored, pw)),
  row("./argon2 deriveKey", ARGON2, "raw abortable", (pw, { costs, salt, pepper, signal }) => argon2.deriveKey(pw, salt, { ...costs, hashLength: 32, ...(pepper && { secret: pepper }), signal })),
  row("./argon2 deriveKeySync", ARGON2, "raw sync", (pw, { costs, salt, pepper }) => argon2.deriveKeySync(pw, salt, { ...costs, hashLength: 32, ...(pepper && { secret: pepper }) })),
];

const OF_THE_POOL = ["UniscryptError", "configure", "stats"];

// biome-ignore format: an entry a line
export const TAKE_NO_PASSWORD = {
  ".": [...OF_THE_POOL, "calibrate", "checkRules", "engine", "getHashId", "getHashIdAsync", "needsRehash", "normalizeService", "parse"],
  "./hasher": [...OF_THE_POOL, "calibrate"],
  "./migrate": ["fromFirebase", "wrap"],
  "./scrypt-pwd": ["needsRehash", "opts", "parse"],
  "./bleskomat": ["deserializeHash", "generateSalt", "normalizeHash", "serializeHash"],
  "./bcrypt": [...OF_THE_POOL, "backend", "decodeBase64", "encodeBase64", "genSalt", "genSaltSync", "getRounds", "getSalt", "setRandomFallback"],
  "./argon2": [...OF_THE_POOL, "backend", "needsRehash", "parseOptions"],
};

/** What a row's `call` is given beside the password, for costs of a size. */
export function inputFor({ kind, checks, upgrades, peppered }, password, size = "tiny") {
  const costs = kind.costs[size === "tiny" && upgrades ? "old" : size];
  return {
    costs,
    stored: checks ? kind.write(peppered ? password + PEPPER : password, costs) : undefined,
    salt: Buffer.from("a caller's salt"),
    pepper: Buffer.from(PEPPER),
  };
}
