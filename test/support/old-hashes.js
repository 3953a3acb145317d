// Writers of other software's hashes, at low costs. They share no code with the library.
import { createCipheriv, createHash, createHmac, pbkdf2Sync, scryptSync } from "node:crypto";
import bcrypt from "bcryptjs";
import { argon2id } from "hash-wasm";

const SALT = Buffer.from("0123456789abcdef");
const HEX_SALT = SALT.toString("hex");
const base64 = (bytes) => bytes.toString("base64");
const bare = (bytes) => base64(bytes).replace(/=+$/, "");
const digest = (name, ...parts) =>
  parts.reduce((h, part) => h.update(part), createHash(name)).digest();

export const FIREBASE = { base64_signer_key: base64(Buffer.alloc(64, 5)) };

/** What WordPress's login form makes of a password. */
const asPosted = (text) => text.replace(/['"\\]/g, "\\$&").replace(/^[ \t\n\r]+|[ \t\n\r]+$/g, "");

export const CRYPT_DIGITS = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/** Bytes as one little-endian number, in the digits of crypt(3). */
export function cryptDigits(bytes) {
  const number = BigInt(`0x${Buffer.from(bytes).reverse().toString("hex")}`);
  const digit = (_, i) => CRYPT_DIGITS[(number >> BigInt(6 * i)) & 63n];
  return Array.from({ length: Math.ceil((8 * bytes.length) / 6) }, digit).join("");
}

/** The mark `S` is Drupal's. */
export function phpass(text, mark = "P", cost = 7) {
  const name = mark === "S" ? "sha512" : "md5";
  let key = digest(name, "saltsalt", text);
  for (let i = 0; i < 2 ** cost; i++) key = digest(name, key, text);
  return `$${mark}$${CRYPT_DIGITS[cost]}saltsalt${cryptDigits(key)}`.slice(0, 55);
}

export const drupalOverMd5 = (text, mark) =>
  `U${phpass(digest("md5", text).toString("hex"), mark)}`;

/** `$1$`, `$apr1$`, `$5$` or `$6$`, with 1,000 rounds. */
export function unixCrypt(text, id) {
  const name = { 5: "sha256", 6: "sha512" }[id] ?? "md5";
  const isMd5 = name === "md5";
  let [pw, salt] = [Buffer.from(text), "saltsalt"];
  const other = digest(name, pw, salt, pw);
  const forBit = isMd5 ? [pw.subarray(0, 1), "\0"] : [pw, other];
  const bits = pw.length ? [...pw.length.toString(2)].reverse().map((bit) => forBit[bit]) : [];
  let key = digest(name, pw, isMd5 ? `$${id}$` : "", salt, Buffer.alloc(pw.length, other), ...bits);
  if (!isMd5) {
    pw = Buffer.alloc(pw.length, digest(name, ...Array(pw.length).fill(pw)));
    salt = digest(name, salt.repeat(16 + key[0])).subarray(0, salt.length);
  }
  for (let i = 0; i < 1000; i++) {
    key = digest(name, i % 2 ? pw : key, i % 3 ? salt : "", i % 7 ? pw : "", i % 2 ? key : pw);
  }
  // The key is written three bytes at a time, one from each third of the digest.
  const third = Math.floor(key.length / 3);
  const turn = id === "5" ? 2 : 1;
  const triple = (_, i) =>
    [2, 1, 0].map((j) => (isMd5 ? i + 6 * j : i + third * ((j + turn * i) % 3)));
  const order = Array.from({ length: third }, triple).flat();
  const rest = { md5: [11], sha256: [30, 31], sha512: [63] }[name];
  const bytes = [...order, ...rest].map((at) => key[isMd5 && at === 16 ? 5 : at]);
  return `$${id}$${isMd5 ? "" : "rounds=1000$"}saltsalt$${cryptDigits(bytes)}`;
}

function firebase(text) {
  const key = scryptSync(text, SALT, 32, { N: 16 });
  const sealed = createCipheriv("aes-256-ctr", key, Buffer.alloc(16)).update(Buffer.alloc(64, 5));
  return `$f_scrypt$${base64(sealed)}$${base64(SALT)}$m=4$r=8$s=`;
}

/** What the writers below whose names start with "stated" need. The last also fits upgraded hashes. */
export const LAYOUTS = [
  { shape: "sha$<salt:text>$<key:hex>", algorithm: "sha256", input: "<password>:<salt>" },
  { shape: "k<iterations>/<salt+key:base64>", algorithm: "pbkdf2-sha512", saltlength: 16 },
  {
    shape: "h<iterations>/<key+salt:hex>",
    algorithm: "hmac-md5",
    input: "<hex(sha1(salt, ':', password))>",
    saltInput: "<base64(salt)>",
    repeat: "<HEX(digest)><password>",
  },
  { shape: "$scrypt$n=<N>,r=<r>,p=<p>$<salt:text>$<key:base64>", algorithm: "scrypt" },
];

/** Each takes a password, and the pepper that its program appended. */
export const WRITERS = {
  bcrypt: (text, pepper = "") => bcrypt.hashSync(text + pepper, 4),
  bcrypt_sha256: (text, pepper = "") =>
    `bcrypt_sha256$${bcrypt.hashSync(digest("sha256", text + pepper).toString("hex"), 4)}`,
  WordPress(text, pepper = "") {
    const input = createHmac("sha384", "wp-sha384").update(asPosted(text) + pepper);
    return `$wp${bcrypt.hashSync(input.digest("base64"), 4).replace("2b", "2y")}`;
  },
  phpass: (text, pepper = "") => phpass(asPosted(text) + pepper),
  "md5-crypt": (text, pepper = "") => unixCrypt(text + pepper, "1"),
  apr1: (text, pepper = "") => unixCrypt(text + pepper, "apr1"),
  "sha256-crypt": (text, pepper = "") => unixCrypt(text + pepper, "5"),
  "sha512-crypt in LDAP": (text, pepper = "") => `{CRYPT}${unixCrypt(text + pepper, "6")}`,
  Drupal: (text, pepper = "") => phpass(text.trim() + pepper, "S"),
  "Drupal over MD5": (text, pepper = "") => drupalOverMd5(text.trim() + pepper, "P"),
  "bcrypt with NULs": (text, pepper = "") => bcrypt.hashSync(text + pepper, 4).padEnd(64, "\0"),
  "PBKDF2 in Django": (text, pepper = "") =>
    `pbkdf2_sha256$3$${SALT}$${base64(pbkdf2Sync(text + pepper, SALT, 3, 32, "sha256"))}`,
  "PBKDF2 in PHC": (text, pepper = "") =>
    `$pbkdf2-sha512$i=3$${bare(SALT)}$${bare(pbkdf2Sync(text + pepper, SALT, 3, 70, "sha512"))}`,
  "ASP.NET": (text, pepper = "") =>
    base64(Buffer.concat([Buffer.of(0), SALT, pbkdf2Sync(text + pepper, SALT, 1000, 32, "sha1")])),
  Argon2: (text, pepper = "") =>
    argon2id({
      ...{ password: text + pepper, salt: SALT, outputType: "encoded", hashLength: 16 },
      ...{ memorySize: 8, iterations: 1, parallelism: 1 },
    }),
  Firebase: (text, pepper = "") => firebase(text + pepper),
  "home-made": (text, pepper = "") =>
    `scrypt$16$8$1$${HEX_SALT}$${scryptSync(text + pepper, HEX_SALT, 32, { N: 16 }).toString("hex")}`,
  "stated digest": (text, pepper = "") =>
    `sha$${SALT}$${digest("sha256", text + pepper, ":", SALT).toString("hex")}`,
  "stated PBKDF2": (text, pepper = "") =>
    `k3/${base64(Buffer.concat([SALT, pbkdf2Sync(text + pepper, SALT, 3, 32, "sha512")]))}`,
  "stated HMAC"(text, pepper = "") {
    const pass = (input) => createHmac("md5", base64(SALT)).update(input).digest("hex");
    const first = pass(digest("sha1", SALT, ":", text + pepper).toString("hex"));
    return `h2/${pass(first.toUpperCase() + text + pepper)}${HEX_SALT}`;
  },
  "stated scrypt": (text, pepper = "") =>
    `$scrypt$n=16,r=8,p=1$${bare(SALT)}$${bare(scryptSync(text + pepper, bare(SALT), 32, { N: 16 }))}`,
  "salt:key": (text, pepper = "") =>
    `${HEX_SALT}:${scryptSync(text + pepper, HEX_SALT, 32).toString("hex")}`,
};

/** Passwords that some of that software reads in its own way. */
export const OWNERS = [
  "otter 12",
  "café 7",
  "cafe\u0301 7",
  `it's "5" \\ &`,
  "y".repeat(71),
  `${"z".repeat(72)} tail`,
];

/** What may be typed in the place of a password. */
export const SLIPS = {
  none: (text) => text,
  width: (text) => text.replace(/[\da-z]/g, (c) => String.fromCharCode(c.charCodeAt(0) + 0xfee0)),
  composed: (text) => text.normalize("NFC"),
  decomposed: (text) => text.normalize("NFD"),
  nul: (text) => `${text}\0`,
  repeated: (text) => `${text}\0${text}`,
  tail: (text) => `${text}x`,
  cut: (text) => text.slice(0, -1),
  cutAt72: (text) => text.slice(0, 72),
  spaces: (text) => ` ${text} `,
  slashes: (text) => text.replace(/['"\\]/g, "\\$&"),
  other: () => "another password",
};
