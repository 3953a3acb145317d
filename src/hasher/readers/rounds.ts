/** Runs the algorithms that hash the password again in every round: in slices, and under a limit. */
import { equalBytes } from "../../base/bytes.ts";
import { type Secret, secrets } from "../../base/secrets.ts";
import { perform } from "../../pool/engine.ts";
import type { OldHash, Reading } from "./old-hash.ts";

/** A hash of @noble/hashes, under way. */
export type Hasher = {
  update(bytes: Uint8Array): unknown;
  digestInto(output: Uint8Array): void;
  destroy(): void;
};

/** MD5, SHA-256 or SHA-512. */
export type HashFunction = { outputLen: number; blockLen: number; create(): Hasher };

/** Work that yields the number of bytes that it has hashed since it last did. */
export type Hashing<T = void> = Generator<number, T, undefined>;

/** One stored hash of such an algorithm. */
export type Rounds = {
  rounds: number;
  key: Uint8Array;
  /** The most bytes that are hashed for a password of this length. */
  bytesFor(length: number): number;
  /** Gives what must equal `key`. It marks every buffer that it makes with `secret`. */
  derive(password: Uint8Array, secret: Secret): Hashing<Uint8Array>;
};

/** passlib writes up to 656,000. With this many, a password of 200 bytes is still under the limit. */
export const MAX_ROUNDS: number = 2 ** 20;

/** phpass refuses a password of more bytes, and no C program takes one. */
const MAX_PASSWORD = 4096;

/** The most that a check may hash, which takes seconds, and the most between pauses. */
const BYTES = { most: 2 ** 29, inSlice: 2 ** 18 };

/** With fewer rounds, a check is much quicker than that of a current hash. */
const QUICK_ROUNDS = 20_000;

/** The bytes that a digest works through for an input, which it pads and ends with its length. */
export const paddedLength = ({ blockLen }: HashFunction, length: number): number =>
  blockLen * Math.ceil((length + 1 + blockLen / 8) / blockLen);

/** Writes the digest of some parts, of which `output` may be one. */
export function digestInto(output: Uint8Array, hash: HashFunction, parts: Uint8Array[]): void {
  const hasher = hash.create();
  for (const part of parts) hasher.update(part);
  hasher.digestInto(output);
  hasher.destroy();
}

const isAffordable = ({ bytesFor }: Rounds, length: number): boolean =>
  length <= MAX_PASSWORD && bytesFor(length) <= BYTES.most;

async function check(
  { key, derive }: Rounds,
  password: Uint8Array,
  pause: () => Promise<void>,
): Promise<boolean> {
  const [secret, wipe] = secrets();
  const steps: Hashing<Uint8Array> = derive(password, secret);
  try {
    for (;;) {
      await pause();
      for (let hashed = 0; hashed < BYTES.inSlice; ) {
        const step = steps.next();
        if (step.done) return equalBytes(step.value, key);
        hashed += step.value;
      }
    }
  } finally {
    // After an abort, this lets it wipe a hasher that is under way.
    steps.return(key);
    wipe();
  }
}

/** The reading of such a hash. A password that would take it over the limit does not match. */
export const roundsReading = (stored: Rounds): Reading => ({
  costs: `rounds=${stored.rounds}`,
  matches: async (password, call) =>
    isAffordable(stored, password.length) &&
    perform(call, { where: "here", run: (pause) => check(stored, password, pause) }),
});

/** Its readings, such that a quick refusal, for few rounds or a long password, is marked as one. */
export function evenReadings(
  stored: Rounds,
  traits?: Pick<Reading, "escapes">,
): Pick<OldHash, "readings" | "rareReadings"> {
  const reading = { ...roundsReading(stored), ...traits };
  const isFor = (length: number): boolean => isAffordable(stored, length);
  return {
    readings: [{ ...reading, isFor, isQuick: stored.rounds < QUICK_ROUNDS }],
    rareReadings: [{ ...reading, isFor: (length) => !isFor(length), isQuick: true }],
  };
}
