// Home-made ways to store a password, at random. They are written with node:crypto alone.
import { createHash, createHmac, pbkdf2Sync, scryptSync } from "node:crypto";
import fc from "fast-check";

const ENCODE = {
  hex: (bytes) => bytes.toString("hex"),
  HEX: (bytes) => bytes.toString("hex").toUpperCase(),
  base64: (bytes) => bytes.toString("base64"),
  bare: (bytes) => bytes.toString("base64").replace(/=+$/, ""),
  url: (bytes) => bytes.toString("base64url"),
};

const one = fc.constantFrom;
const encoding = one(...Object.keys(ENCODE));
const keylen = one(20, 32, 64);

/** `shown` is what the hash records of its costs. */
const kind = fc.oneof(
  fc.record({
    name: one("scrypt"),
    cost: one({ N: 1024, r: 8, p: 1 }, { N: 16384, r: 8, p: 1 }),
    shown: one("none"),
    keylen,
  }),
  fc.record({
    name: one("scrypt"),
    cost: fc.record({ N: one(64, 512, 2048), r: one(3, 8), p: one(1, 2) }),
    shown: one("numbers", "ln", "named"),
    keylen,
  }),
  fc.record({
    name: one("pbkdf2"),
    digest: one("sha1", "sha256", "sha512"),
    cost: fc.record({ iterations: one(1000, 4096, 10_000) }),
    shown: one("none"),
    keylen,
  }),
  fc.record({
    name: one("pbkdf2"),
    digest: one("sha1", "sha256", "sha512"),
    cost: fc.record({ iterations: fc.integer({ min: 100, max: 9999 }) }),
    shown: one("numbers", "named"),
    keylen,
  }),
  fc.record({
    name: one("md5", "sha1", "sha256", "sha512"),
    input: one("P", "SP", "PS", "S:P", "P$S"),
  }),
  fc.record({
    name: one("md5", "sha1", "sha256", "sha512"),
    // H is the password's digest in hex, U is its UTF-16, and M is the salt's MD5 in hex.
    input: one("HS", "SH", "SU", "PM", "SPS"),
  }),
  fc.record({
    name: one("md5", "sha1", "sha256", "sha512"),
    input: one("SP", "PS"),
    passes: fc.integer({ min: 2, max: 60 }),
    repeat: one("D", "X", "DS", "XS", "XP"),
  }),
  fc.record({ name: one("hmac"), digest: one("md5", "sha1", "sha256", "sha512") }),
);

export const anyRecipe = fc.record({
  kind,
  prefix: one("none", "name", "version", "dollar"),
  separator: one(":", "$", ".", "|"),
  order: one("salt first", "key first", "joined"),
  encoding,
  saltIsText: fc.boolean(),
  saltlength: one(8, 16, 32),
});

function keyOf({ name, digest, cost, keylen, input, passes = 1, repeat }, password, salt) {
  if (name === "scrypt") return scryptSync(password, salt, keylen, cost);
  if (name === "pbkdf2") return pbkdf2Sync(password, salt, cost.iterations, keylen, digest);
  if (name === "hmac") return createHmac(digest, salt).update(password).digest();
  const inHex = (algorithm, bytes) => createHash(algorithm).update(bytes).digest("hex");
  const U = Buffer.from(password, "utf16le");
  const values = { P: password, S: salt, U, H: inHex(name, password), M: inHex("md5", salt) };
  const pass = (letters, D) => {
    const parts = [...letters].map(
      (part) => ({ ...values, D, X: D?.toString("hex") })[part] ?? part,
    );
    return parts.reduce((hash, part) => hash.update(part), createHash(name)).digest();
  };
  let key = pass(input);
  for (let i = 1; i < passes; i++) key = pass(repeat, key);
  return key;
}

function costFields({ cost, shown = "none" }) {
  const { N, r, p, iterations } = cost ?? {};
  if (shown === "none") return [];
  if (shown === "named") return [N ? `N=${N},r=${r},p=${p}` : `i=${iterations}`];
  return N ? [shown === "ln" ? Math.log2(N) : N, r, p] : [iterations];
}

/** The same recipe at other costs, if its hashes record them. */
export function atOtherCosts(recipe) {
  const { cost, shown = "none" } = recipe.kind;
  if (shown === "none") return recipe;
  const other = cost.N ? { N: cost.N / 2, r: 5, p: 3 } : { iterations: cost.iterations + 1 };
  return { ...recipe, kind: { ...recipe.kind, cost: other } };
}

/** The hash of a password by a recipe, with a salt that comes from `seed`. */
export function write(recipe, password, seed) {
  const { kind, prefix, separator, order, encoding, saltIsText, saltlength } = recipe;
  const encode = ENCODE[encoding];
  const salt = createHash("sha256").update(`${seed}`).digest().subarray(0, saltlength);
  const key = keyOf(kind, password, saltIsText && order !== "joined" ? encode(salt) : salt);
  const fields = {
    "salt first": [salt, key],
    "key first": [key, salt],
    joined: [Buffer.concat([salt, key])],
  }[order];
  const start = { none: [], name: [kind.name], version: ["v1"], dollar: ["", kind.name, "v2"] };
  const encoded = (kind.input === "P" ? [key] : fields).map(encode);
  return [...start[prefix], ...costFields(kind), ...encoded].join(separator);
}
