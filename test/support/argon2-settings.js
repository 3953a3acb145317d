// Argon2 settings for tests of keys: the RFC's, and random ones.
import fc from "fast-check";

const filled = (length, byte) => new Uint8Array(length).fill(byte);

/** The input and the keys of RFC 9106, section 5. */
export const RFC_9106 = {
  input: {
    ...{ password: filled(32, 1), salt: filled(16, 2), secret: filled(8, 3), data: filled(12, 4) },
    ...{ m: 32, t: 3, p: 4, length: 32, version: 19 },
  },
  keys: {
    argon2d: "512b391b6f1162975371d30919734294f868e3be3984f3c1a13a4db9fabe4acb",
    argon2i: "c814d9d1dc7f37aa13f0d77f2494bda1c8de6b016dd388d29952a4c4672b6ce8",
    argon2id: "0d640df58d78766c08c037a34a8b53c9d01ef0452d75b65eb52520e96b01e659",
  },
};

/** The variants, each at the place of its number. */
export const TYPES = Object.keys(RFC_9106.keys);

/** Valid settings, with memory that need not be a whole number of segments. */
export const settings = fc
  .record({
    type: fc.constantFrom(...TYPES),
    password: fc.oneof(
      fc.string({ unit: "binary" }),
      fc.uint8Array({ maxLength: 200, size: "max" }),
    ),
    salt: fc.oneof(fc.string({ minLength: 8 }), fc.uint8Array({ minLength: 8 })),
    secret: fc.option(fc.uint8Array(), { nil: undefined }),
    data: fc.option(fc.uint8Array(), { nil: undefined }),
    spare: fc.nat(700),
    t: fc.integer({ min: 1, max: 4 }),
    p: fc.integer({ min: 1, max: 6 }),
    length: fc.oneof(fc.integer({ min: 4, max: 10 }), fc.integer({ min: 4, max: 200 })),
    version: fc.constantFrom(16, 19),
  })
  .map(({ spare, ...rest }) => ({ ...rest, m: 8 * rest.p + spare }));

/** Settings as the arguments of `deriveKey`. */
export const forDeriveKey = ({ type, password, salt, secret, data, m, t, p, length, version }) => [
  password,
  salt,
  {
    ...{ memoryCost: m, timeCost: t, parallelism: p, hashLength: length },
    ...{ type: TYPES.indexOf(type), version },
    ...(secret && { secret }),
    ...(data && { associatedData: data }),
  },
];

/** Settings as the arguments of noble's functions. */
export const forNoble = ({ password, salt, secret, data, m, t, p, length, version }) => [
  password,
  salt,
  { m, t, p, dkLen: length, version, key: secret, personalization: data },
];
