/** Blowfish in plain JavaScript, with the key schedule that bcrypt repeats. */

/** A cipher and its working memory, which the caller wipes. */
export type Blowfish = {
  /** The 18 subkeys, and then the four boxes. */
  state: Int32Array;
  /** The block that `encrypt` works on, in place. */
  pair: Int32Array;
  encrypt(): void;
  /** ExpandKey, with a key of 18 words and, if there is one, a salt of four. */
  expand(key: Int32Array, salt?: Int32Array): void;
};

/**
 * Makes a cipher. V8 reads an array far faster if it is a constant, and bundlers turn a module's own
 * constants into variables. So they are this function's.
 */
export function newBlowfish(): Blowfish {
  const SUBKEYS = 18;
  const state = new Int32Array(SUBKEYS + 4 * 256);
  const pair = new Int32Array(2);
  const boxAt = (i: number): Int32Array => state.subarray(SUBKEYS + 256 * i).subarray(0, 256);
  const [a, b, c, d] = [0, 1, 2, 3].map(boxAt);

  // F is written out twice, since an engine with no JIT would pay for each call.
  function encrypt(): void {
    let x = pair[0] ^ state[0];
    let y = pair[1];
    for (let i = 1; i < 17; i += 2) {
      y ^= state[i];
      y ^= ((a[x >>> 24] + b[(x >>> 16) & 255]) ^ c[(x >>> 8) & 255]) + d[x & 255];
      x ^= state[i + 1];
      x ^= ((a[y >>> 24] + b[(y >>> 16) & 255]) ^ c[(y >>> 8) & 255]) + d[y & 255];
    }
    pair[0] = y ^ state[17];
    pair[1] = x;
  }

  function expand(key: Int32Array, salt?: Int32Array): void {
    for (let i = 0; i < SUBKEYS; i++) state[i] ^= key[i];
    pair.fill(0);
    for (let at = 0; at < state.length; at += 2) {
      if (salt) {
        pair[0] ^= salt[at & 2];
        pair[1] ^= salt[(at & 2) + 1];
      }
      encrypt();
      state[at] = pair[0];
      state[at + 1] = pair[1];
    }
  }

  return { state, pair, encrypt, expand };
}
