// Each library, as a function that loads it and resolves to `derive(work, salt)`.

export const ascii = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));

const TYPED = "correct horse battery staple";
const PASSWORD = ascii(TYPED);

const OLD_KEY = new Uint8Array(16).fill(0xab);

/** Makes our next salt the peers', so that the results can be compared. */
function useSalt(salt) {
  crypto.getRandomValues = (bytes) => bytes.set(salt) ?? bytes;
}

/** The backend that uniscrypt has chosen here. It is asked for only once the clock has stopped. */
export const ourBackend = async () => (await import("uniscrypt")).configure().backend;

export const ENTRANTS = {
  async uniscrypt({ via }) {
    const u = await import("uniscrypt");
    if (via === "hashPassword") {
      return async () => (await u.hashPassword(TYPED)).match(/../g).map((hex) => +`0x${hex}`);
    }
    if (via === "wrap") {
      const { wrap } = await import("uniscrypt/migrate");
      const previous = { layouts: [{ shape: "<key:hex>", algorithm: "md5" }] };
      return async ({ N, p }, salt) => {
        useSalt(salt);
        return ascii(atob((await wrap("ab".repeat(16), { N, p, previous })).split("$")[5]));
      };
    }
    if (via !== "hash") {
      return ({ N, r, p, async }, salt) =>
        (async ? u.scrypt : u.syncScrypt)(PASSWORD, salt, N, r, p, 32);
    }
    return async ({ N, p, async }, salt) => {
      useSalt(salt);
      return u.parse(await (async ? u.hash : u.hashSync)(PASSWORD, { N, p })).hashedPassword;
    };
  },

  /** Our own `hash`, as the peer of `wrap`. Its password is the old key, so that the results agree. */
  async hash() {
    const { hash, parse } = await import("uniscrypt");
    return async ({ N, p }, salt) => {
      useSalt(salt);
      return parse(await hash(OLD_KEY, { N, p })).hashedPassword;
    };
  },

  async "node:crypto"() {
    const { scrypt, scryptSync } = await import("node:crypto");
    return ({ N, r, p, async }, salt) => {
      const args = [PASSWORD, salt, 32, { N, r, p, maxmem: 2 ** 30 }];
      if (!async) return scryptSync(...args);
      return new Promise((resolve, reject) =>
        scrypt(...args, (error, key) => (error ? reject(error) : resolve(key))),
      );
    };
  },

  async "hash-wasm"() {
    const { scrypt } = await import("hash-wasm");
    const rest = { password: PASSWORD, hashLength: 32, outputType: "binary" };
    return ({ N, r, p }, salt) =>
      scrypt({ salt, costFactor: N, blockSize: r, parallelism: p, ...rest });
  },

  async "@noble/hashes"() {
    const { scrypt, scryptAsync } = await import("@noble/hashes/scrypt.js");
    return ({ N, r, p, async }, salt) =>
      (async ? scryptAsync : scrypt)(PASSWORD, salt, { N, r, p });
  },

  async "scrypt-js"() {
    const { scrypt, syncScrypt } = (await import("scrypt-js")).default;
    return ({ N, r, p, async }, salt) => (async ? scrypt : syncScrypt)(PASSWORD, salt, N, r, p, 32);
  },

  async "sodium-native"() {
    const sodium = (await import("sodium-native")).default;
    return (_, salt) => {
      const key = new Uint8Array(32);
      // libsodium turns these two limits into N=2^14, r=8, p=1.
      sodium.crypto_pwhash_scryptsalsa208sha256(key, PASSWORD, salt, 2 ** 19, 2 ** 24);
      return key;
    };
  },
};
