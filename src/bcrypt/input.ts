/** What bcrypt reads of a password: always 72 bytes, which its makers do not all fill alike. */
import { sha512 } from "@noble/hashes/sha2.js";
import { secretDigest } from "../base/secret-bytes.ts";
import type { Setting } from "./text.ts";

/** bcrypt reads no more than this many bytes of a password. */
export const BCRYPT_BYTES = 72;

/** One maker's way from a password to the bytes that bcrypt reads. The caller wipes those. */
export type Way = {
  /** Whether it is for passwords of this length. */
  isFor(length: number, setting: Setting): boolean;
  /** The length in bytes from which it leaves some of a password unread. */
  blindFrom: number;
  input(password: Uint8Array, setting: Setting): Uint8Array;
};

/** The first `period` bytes of a password and the NUL after it, over and over. */
const repeated = (password: Uint8Array, period: number): Uint8Array =>
  new Uint8Array(BCRYPT_BYTES).map((_, i) => password[period && i % period] ?? 0);

/** The first version left the NUL out. */
const withNul = (length: number, { minor }: Setting): number => (minor ? length + 1 : length);

/** The way of all makers, for all but the longest passwords. */
export const USUAL: Way = {
  isFor: () => true,
  blindFrom: BCRYPT_BYTES,
  input: (password, setting) => repeated(password, withNul(password.length, setting)),
};

/** Before `$2b$`, OpenBSD and the `bcrypt` package kept the length in one byte. */
export const LENGTH_IN_A_BYTE: Way = {
  isFor(length, setting) {
    const period = withNul(length, setting);
    return setting.minor <= "a" && period >= 256 && period % 256 < BCRYPT_BYTES;
  },
  blindFrom: 0,
  input: (password, setting) => repeated(password, withNul(password.length, setting) % 256),
};

/** Bun hashes a long password first. */
const HASHED_FIRST: Way = {
  isFor: (length) => length > BCRYPT_BYTES,
  blindFrom: Infinity,
  input(password, setting) {
    const digest = secretDigest(sha512.create(), password);
    const input = USUAL.input(digest, setting);
    digest.fill(0);
    return input;
  },
};

/** The ways that a check tries after {@link USUAL}, so that no maker's user is locked out. */
export const RARE_WAYS: Way[] = [LENGTH_IN_A_BYTE, HASHED_FIRST];
