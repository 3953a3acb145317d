// The entrants for bcrypt and Argon2, as in entrants.js. Each gives bytes that the others must give too.

const TYPED = "correct horse battery staple";

const DIGITS = "./ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

/** bcrypt's text for a salt whose bytes are all the same. */
function saltText(cost, [byte]) {
  const bits = `${byte.toString(2).padStart(8, "0").repeat(16)}0000`;
  return `$2b$${cost}$${bits.replace(/.{6}/g, (digit) => DIGITS[Number.parseInt(digit, 2)])}`;
}

const keyOf = (hash) => Array.from(hash.slice(-31), (character) => DIGITS.indexOf(character));

const likeBcrypt =
  ({ hash }) =>
  async ({ cost }, salt) =>
    keyOf(await hash(TYPED, saltText(cost, salt)));

const likeArgon2 =
  ({ hash }) =>
  ({ costs }, salt) =>
    hash(TYPED, { ...costs, salt, raw: true });

export const OTHER_ENTRANTS = {
  bcrypt: {
    uniscrypt: async () => likeBcrypt(await import("uniscrypt/bcrypt")),
    bcrypt: async () => likeBcrypt((await import("bcrypt")).default),
    bcryptjs: async () => likeBcrypt(await import("bcryptjs")),
    async "@node-rs/bcrypt"() {
      const { hash } = await import("@node-rs/bcrypt");
      return async ({ cost }, salt) => keyOf(await hash(TYPED, cost, salt));
    },
    async "hash-wasm"() {
      const { bcrypt } = await import("hash-wasm");
      return async ({ cost }, salt) =>
        keyOf(await bcrypt({ password: TYPED, salt, costFactor: cost }));
    },
  },

  argon2: {
    uniscrypt: async () => likeArgon2(await import("uniscrypt/argon2")),
    async argon2() {
      const derive = likeArgon2((await import("argon2")).default);
      return (work, salt) => derive(work, Buffer.from(salt));
    },
    async "@node-rs/argon2"() {
      const { hashRaw } = await import("@node-rs/argon2");
      return ({ costs }, salt) => hashRaw(TYPED, { ...costs, salt });
    },
    async "hash-wasm"() {
      const { argon2id } = await import("hash-wasm");
      return ({ costs: { memoryCost: memorySize, timeCost: iterations, parallelism } }, salt) =>
        argon2id({
          password: TYPED,
          salt,
          memorySize,
          iterations,
          parallelism,
          hashLength: 32,
          outputType: "binary",
        });
    },
    async "@noble/hashes"() {
      const { argon2id, argon2idAsync } = await import("@noble/hashes/argon2.js");
      return ({ async, costs: { memoryCost: m, timeCost: t, parallelism: p } }, salt) =>
        (async ? argon2idAsync : argon2id)(TYPED, salt, { m, t, p });
    },
    async "node:crypto"() {
      const { argon2 } = await import("node:crypto");
      return ({ costs: { memoryCost: memory, timeCost: passes, parallelism } }, nonce) =>
        new Promise((resolve, reject) => {
          const parameters = { message: TYPED, nonce, memory, passes, parallelism, tagLength: 32 };
          argon2("argon2id", parameters, (error, key) => (error ? reject(error) : resolve(key)));
        });
    },
  },
};

/** The backend that each entry has chosen here. */
export const OTHER_BACKENDS = {
  bcrypt: async () => (await import("uniscrypt/bcrypt")).backend(),
  argon2: async () => (await import("uniscrypt/argon2")).backend(),
};
