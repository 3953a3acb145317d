/** A layout as a program states it. */
import type { DigestName } from "./functions.ts";

/** The name of an algorithm that a layout can have. */
export type Algorithm = "scrypt" | "bcrypt" | DigestName | `${"hmac" | "pbkdf2"}-${DigestName}`;

/** How a program of your own made its hashes and wrote them down. `uniscrypt identify` finds it. */
export type Layout = {
  /**
   * Literal text, and the fields `<key:…>`, `<salt:…>`, `<salt+key:…>`, `<key+salt:…>`, `<bcrypt>`,
   * `<N>`, `<ln>`, `<r>`, `<p>` and `<iterations>`. An encoding is `hex`, `base64` or, for a salt, `text`.
   */
  shape: string;
  /** Any string fits the type, so that options from JSON or a plain `const` do. */
  algorithm: Algorithm | (string & {});
  /** The costs and the salt, where the shape does not hold them. There are no defaults. */
  N?: number;
  r?: number;
  p?: number;
  iterations?: number;
  salt?: string;
  /** The bytes of salt in a joined field, or the characters of a text salt that touches the key. */
  saltlength?: number;
  /** A template of what is hashed, such as `<salt><hex(md5(password))>`. The default is `<password>`. */
  input?: string;
  /** A template of the salt of scrypt or PBKDF2, or of HMAC's key. The default is `<salt>`. */
  saltInput?: string;
  /** A template of what a digest's or HMAC's later passes hash. The default is `<digest>`. */
  repeat?: string;
};

/** The templates of a layout that gives none. */
export const DEFAULT_TEMPLATES = {
  input: "<password>",
  saltInput: "<salt>",
  repeat: "<digest>",
} as const;
