// Layouts with templates, at random, each with a writer of its hashes that uses node:crypto alone.
import { createHash, createHmac, pbkdf2Sync, scryptSync } from "node:crypto";
import { hashSync } from "bcryptjs";
import fc from "fast-check";

const one = fc.constantFrom;
const digestName = one("md5", "sha1", "sha256", "sha384", "sha512");

const ENCODINGS = {
  hex: (bytes) => bytes.toString("hex"),
  HEX: (bytes) => bytes.toString("hex").toUpperCase(),
  base64: (bytes) => bytes.toString("base64"),
  url: (bytes) => bytes.toString("base64url"),
};

const join = (parts, values) => Buffer.concat(parts.map((part) => Buffer.from(part.of(values))));
const value = (name) => ({ text: name, of: (values) => values[name] });
const literal = (text) => ({ text: `'${text}'`, literal: text, of: () => text });
const applied = (name, parts, apply) => ({
  text: `${name}(${parts.map(({ text }) => text).join(", ")})`,
  of: (values) => apply(values),
});
const encoded = (name, part) =>
  applied(name, [part], (v) => ENCODINGS[name](Buffer.from(part.of(v))));
const written = (parts) => parts.map((part) => part.literal ?? `<${part.text}>`).join("");

const password = one(
  value("password"),
  value("password"),
  applied("utf16le", [value("password")], (v) => Buffer.from(v.password, "utf16le")),
  encoded("base64", value("password")),
);
const filler = one(value("salt"), value("secret"), ...[":", "a, b", "(é)"].map(literal));

/** Parts that hold `core` somewhere, under up to `depth` digests. With `isText`, none is left raw. */
function around(core, depth, isText) {
  const hashed = () =>
    fc
      .tuple(
        around(core, depth - 1),
        digestName,
        fc.option(filler),
        one("hex", "HEX", "base64", isText ? "hex" : ""),
      )
      .map(([parts, name, key, encoding]) => {
        const start = (v) => (key ? createHmac(name, key.of(v)) : createHash(name));
        const digest = (v) => start(v).update(join(parts, v)).digest();
        const part = applied(key ? `hmac_${name}` : name, key ? [key, ...parts] : parts, digest);
        return encoding ? encoded(encoding, part) : part;
      });
  const few = fc.array(filler, { maxLength: 1 });
  return fc.tuple(few, depth ? fc.oneof(core, hashed()) : core, few).map((all) => all.flat());
}

const salted = around(fc.constant(value("salt")), 1);

const kinds = {
  passes: fc
    .tuple(
      digestName,
      fc.boolean(),
      around(password, 2),
      salted,
      one(1, 2, 5),
      around(fc.constant(value("digest")), 1),
    )
    .map(([name, isHmac, input, key, iterations, repeat]) => ({
      says: {
        algorithm: isHmac ? `hmac-${name}` : name,
        input: written(isHmac ? input : [...input, value("salt")]),
        ...(isHmac && { saltInput: written(key) }),
        ...(iterations > 1 && { iterations, repeat: written(repeat) }),
      },
      keyOf(v) {
        const pass = (bytes) =>
          (isHmac ? createHmac(name, join(key, v)) : createHash(name)).update(bytes).digest();
        let digest = pass(join(isHmac ? input : [...input, value("salt")], v));
        for (let i = 1; i < iterations; i++) digest = pass(join(repeat, { ...v, digest }));
        return digest;
      },
    })),
  slow: fc
    .tuple(fc.option(digestName, { freq: 2 }), around(password, 1), salted, one(10, 20, 32, 70))
    .map(([name, input, salt, length]) => ({
      says: {
        ...(name
          ? { algorithm: `pbkdf2-${name}`, iterations: 3 }
          : { algorithm: "scrypt", N: 8, r: 2, p: 2 }),
        input: written(input),
        saltInput: written(salt),
      },
      keyOf: (v) =>
        name
          ? pbkdf2Sync(join(input, v), join(salt, v), 3, length, name)
          : scryptSync(join(input, v), join(salt, v), length, { N: 8, r: 2, p: 2 }),
    })),
};

export const SECRET = "the site's secret";

const saltOf = (seed) => createHash("md5").update(`${seed}`).digest().subarray(0, 7);

/** For an encoding: the shape, whether the salt is text, and the hash of a salt and a key. */
const SHAPES = [
  (e) => [{ shape: `<salt:text>:<key:${e}>` }, true, (s, k, put) => `${s}:${put(k)}`],
  (e) => [{ shape: `old$<key:${e}>$<salt:${e}>` }, false, (s, k, put) => `old$${put(k)}$${put(s)}`],
  (e) => [
    { shape: `<salt+key:${e}>`, saltlength: 7 },
    false,
    (s, k, put) => put(Buffer.concat([s, k])),
  ],
  (e) => [
    { shape: `{X}<key+salt:${e}>`, saltlength: 7 },
    false,
    (s, k, put) => `{X}${put(Buffer.concat([k, s]))}`,
  ],
  (e) => [{ shape: `<salt:text><key:${e}>`, saltlength: 14 }, true, (s, k, put) => s + put(k)],
  (e) => [{ shape: `<key:${e}><salt:text>`, saltlength: 14 }, true, (s, k, put) => put(k) + s],
];

/** A layout that is not bcrypt's, and `write(password, seed)`, which gives a hash by it and its key. */
export const anyLayout = fc
  .tuple(fc.oneof(kinds.passes, kinds.slow), one(...SHAPES), one(...Object.keys(ENCODINGS)))
  .map(([{ says, keyOf }, shapeFor, encoding]) => {
    const [shape, isText, lay] = shapeFor(/hex/i.test(encoding) ? "hex" : "base64");
    function write(text, seed) {
      const salt = isText ? saltOf(seed).toString("hex") : saltOf(seed);
      const key = keyOf({ password: text, salt, secret: SECRET });
      return { stored: lay(salt, key, ENCODINGS[encoding]), key };
    }
    return { layout: { ...shape, ...says }, write };
  });

/** The same for bcrypt, whose input starts with a digest, so that all of the password counts. */
export const anyBcryptLayout = fc
  .tuple(around(password, 1), digestName, one("hex", "base64"))
  .map(([parts, name, encoding]) => {
    const all = [...parts, value("salt")];
    const input = encoded(
      encoding,
      applied(name, all, (v) => createHash(name).update(join(all, v)).digest()),
    );
    function write(text, seed) {
      const salt = saltOf(seed).toString("hex");
      return {
        stored: `${salt}/${hashSync(input.of({ password: text, salt, secret: SECRET }), 4)}`,
      };
    }
    return {
      layout: { shape: "<salt:text>/<bcrypt>", algorithm: "bcrypt", input: written([input]) },
      write,
    };
  });
