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

export function phpass(text, mark = "P") {
  const CRYPT = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
  let key = digest("md5", "saltsalt", text);
  for (let i = 0; i < 2 ** 7; i++) key = digest("md5", key, text);
  const number = BigInt(`0x${key.reverse().toString("hex")}`);
  const digits = Array.from({ length: 22 }, (_, i) => CRYPT[(number >> BigInt(6 * i)) & 63n]);
  return `$${mark}$${CRYPT[7]}saltsalt${digits.join("")}`;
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
