// The recipes of public programs, restated with node:crypto. Where a program keeps its salt in a
// column of its own, the two are joined with a colon, as the manual says.
import { createHash, createHmac, pbkdf2Sync, scryptSync } from "node:crypto";
import { hashSync } from "bcryptjs";

export const SECRET = "s3cr3t of the site";

const join = (parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const digestBy =
  (name) =>
  (...parts) =>
    createHash(name).update(join(parts)).digest();
const [md5, sha1, sha256, sha384, sha512] = ["md5", "sha1", "sha256", "sha384", "sha512"].map(
  digestBy,
);
const hmac = (name, key, ...parts) => createHmac(name, key).update(join(parts)).digest();
const hex = (bytes) => bytes.toString("hex");
const HEX = (bytes) => hex(bytes).toUpperCase();
const b64 = (bytes) => bytes.toString("base64");
const url = (bytes) => b64(bytes).replaceAll("+", "-").replaceAll("/", "_");
const utf16 = (text) => Buffer.from(text, "utf16le");
const latin1 = (text) => Buffer.from(text, "latin1");
const bcrypt = (text) => hashSync(text, 4);

function repeat(times, start, step) {
  let value = start;
  for (let i = 0; i < times; i++) value = step(value);
  return value;
}

const bytes = (length) => (user) => pbkdf2Sync("salt", `${user}`, 1, length, "sha1");
const encoded = (encode, length) => (user) => encode(bytes(length)(user));
const among =
  (...salts) =>
  (user) =>
    salts[user % salts.length];

// Each makes the salt of a user by number. The first is the one that is likeliest to mislead.
const SALTS = {
  hex: encoded(hex, 16),
  base64: encoded(b64, 16),
  word: among("k3v9x2", "ABCDEF", "123456", "zzTop0"),
  marks: among("x7!", "a:b", "$$$", "-_.", "~ é"),
  leading: among("$ab", "ab$", ":ab", "abc"),
  digits: among("482913", "7", "1700000000123", "00042"),
  signed: among("-1294837261", "1294837261", "-5"),
  random: among("0.5416873923847561", "0.07", "1.2e-7"),
  uuid: (user) => encoded(hex, 16)(user).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
  email: among("ann@example.com", "b.o+b@mail.example", "admin"),
};
const {
  hex: inHex,
  base64: inBase64,
  word,
  marks,
  leading,
  digits,
  signed,
  random,
  uuid,
  email,
} = SALTS;

/** A recipe whose salt is text, in a column of its own. */
const apart = (saltOf, keyOf) => (p, user) => `${saltOf(user)}:${keyOf(p, saltOf(user))}`;

/** One whose salt is bytes, which are stored as its key is. */
const coded = (encode, length, keyOf) => (p, user) => {
  const salt = bytes(length)(user);
  return `${encode(salt)}:${encode(keyOf(p, salt))}`;
};

/** One that lays its hash out itself. */
const own = (saltOf, write) => (p, user) => write(p, saltOf(user));

/** Each takes a password and a user's number. A name with "secret" in it needs the site's. */
export const QUICK = {
  "MD5 alone": (p) => hex(md5(p)),
  "MD5 in base64": (p) => b64(md5(p)),
  "SHA-1 in capitals": (p) => HEX(sha1(p)),
  "SHA-384 alone": (p) => hex(sha384(p)),
  "MD5 twice": (p) => hex(md5(hex(md5(p)))),
  "MySQL's": (p) => `*${HEX(sha1(sha1(p)))}`,
  "UTF-16 alone": (p) => b64(sha1(utf16(p))),
  "Latin-1 alone": (p) => hex(md5(latin1(p))),
  "password and salt": apart(inHex, (p, s) => hex(sha256(p, s))),
  "password and a salt in base64": apart(encoded(b64, 35), (p, s) => hex(sha256(p, s))),
  "salt and password in base64": apart(inBase64, (p, s) => b64(sha256(s, p))),
  "salt and password in base64url": apart(encoded(url, 32), (p, s) => url(sha256(s, p))),
  "salt, colon and password": apart(word, (p, s) => hex(sha256(s, ":", p))),
  "a long salt": apart(encoded(hex, 64), (p, s) => hex(sha512(p, s))),
  "a salt of digits": apart(digits, (p, s) => hex(md5(s, p))),
  "a signed salt": apart(signed, (p, s) => hex(md5(p, s))),
  "a salt of marks": apart(marks, (p, s) => hex(sha1(s, p))),
  "a salt that starts with a mark": apart(leading, (p, s) => HEX(md5(p, s))),
  "an email address for a salt": apart(email, (p, s) => hex(sha256(s, p))),
  "a salt's bytes": coded(hex, 20, (p, s) => md5(s, p)),
  "a salt's bytes and UTF-16": coded(b64, 16, (p, s) => sha1(s, utf16(p))),
  "all in UTF-16": apart(inBase64, (p, s) => b64(sha256(utf16(p + s)))),
  "vBulletin's": apart(marks, (p, s) => hex(md5(hex(md5(p)), s))),
  "MyBB's": apart(word, (p, s) => hex(md5(hex(md5(s)), hex(md5(p))))),
  "Redmine's": apart(inHex, (p, s) => hex(sha1(s, hex(sha1(p))))),
  "OpenCart's": apart(word, (p, s) => hex(sha1(s, hex(sha1(s, hex(sha1(p))))))),
  "a salted MD5, hashed again": apart(word, (p, s) => hex(md5(hex(md5(p, s))))),
  "both hashed first": apart(inHex, (p, s) => hex(sha512(hex(sha512(p)), hex(sha512(s))))),
  "Joomla's": own(word, (p, s) => `${hex(md5(p, s))}:${s}`),
  "early Django's": own(word, (p, s) => `sha1$${s}$${hex(sha1(s, p))}`),
  "LDAP's": own(bytes(8), (p, s) => `{SSHA}${b64(join([sha1(p, s), s]))}`),
  "a text salt, and the key straight after": own(encoded(hex, 6), (p, s) => s + hex(sha256(s, p))),
  "HMAC-SHA1": apart(word, (p, s) => hex(hmac("sha1", s, p))),
  "HMAC with Math.random": apart(random, (p, s) => hex(hmac("sha1", s, p))),
  "HMAC with a UUID": apart(uuid, (p, s) => hex(hmac("sha256", s, p))),
  "HMAC in Latin-1": apart(inHex, (p, s) => hex(hmac("sha512", s, latin1(p)))),
  "HMAC of nothing": (p) => hex(hmac("sha256", p)),
  "HMAC of the salt": apart(inHex, (p, s) => hex(hmac("sha256", p, s))),
  ".NET's HMAC": coded(b64, 128, (p, s) => hmac("sha512", s, p)),
  ".NET's HMAC in SQL Server": coded(
    (b) => `0x${HEX(b)}`,
    128,
    (p, s) => hmac("sha512", s, p),
  ),
  "bytes in PostgreSQL": coded(
    (b) => `\\x${hex(b)}`,
    16,
    (p, s) => sha256(s, p),
  ),
  "a secret first": (p) => hex(md5(SECRET, p)),
  "a secret and a colon": (p) => b64(sha256(SECRET, ":", p)),
  "a secret's MD5": (p) => hex(sha1(hex(md5(SECRET)), p)),
  "a salt and a secret": apart(inHex, (p, s) => hex(sha256(p, s, SECRET))),
  "HMAC with a secret": (p) => hex(hmac("sha256", SECRET, p)),
  "HMAC with a secret, salted": apart(word, (p, s) => hex(hmac("sha256", SECRET, s, p))),
  "Shiro's, twice": apart(email, (p, s) => hex(md5(md5(s, p)))),
  "Shiro's, 1,024 times": apart(inHex, (p, s) => hex(repeat(1023, md5(s, p), md5))),
  "Authlogic's": apart(word, (p, s) => repeat(20, p + s, (h) => hex(sha512(h)))),
  "password-hash's": own(
    word,
    (p, s) => `sha1$${s}$7$${repeat(7, p, (h) => hex(hmac("sha1", s, h)))}`,
  ),
  "PBKDF2 of the tutorials": apart(inHex, (p, s) => hex(pbkdf2Sync(p, s, 1000, 64, "sha512"))),
  "PBKDF2 of early Node": apart(inHex, (p, s) => hex(pbkdf2Sync(latin1(p), s, 1000, 64, "sha1"))),
  "PBKDF2 of MEAN": coded(b64, 16, (p, s) => pbkdf2Sync(p, s, 10_000, 64, "sha1")),
  "PBKDF2 at 7,000": apart(word, (p, s) => hex(pbkdf2Sync(p, s, 7000, 20, "sha1"))),
  "PBKDF2 in base64url": apart(word, (p, s) => url(pbkdf2Sync(p, s, 4096, 64, "sha512"))),
  "PBKDF2 with long fields": coded(
    (b) => `0x${HEX(b)}`,
    256,
    (p, s) => pbkdf2Sync(p, s, 1000, 256, "sha1"),
  ),
  "PBKDF2 with a secret for its salt": (p) => hex(pbkdf2Sync(p, SECRET, 3600, 256, "sha256")),
  "PBKDF2 with its count before its key": apart(
    word,
    (p, s) => `5000.${b64(pbkdf2Sync(p, s, 5000, 32, "sha256"))}`,
  ),
  "bcrypt of SHA-256": (p) => bcrypt(hex(sha256(p))),
  "bcrypt of MD5": (p) => bcrypt(hex(md5(p))),
  "bcrypt of HMAC with a secret": (p) => bcrypt(b64(hmac("sha256", SECRET, p))),
  "bcrypt with a secret": (p) => bcrypt(p + SECRET),
  "bcrypt with a salt of its own": apart(word, (p, s) => bcrypt(p + s)),
};

/** Those that take seconds to find. Whether one is found depends on the machine, so only the bench runs them. */
export const SLOW = {
  "Symfony's": apart(word, (p, s) =>
    b64(repeat(4999, sha512(`${p}{${s}}`), (h) => sha512(h, `${p}{${s}}`))),
  ),
  "Symfony's, with FOSUserBundle's salt": apart(
    encoded((salt) => b64(salt).replaceAll("+", ".").slice(0, 43), 32),
    (p, s) => b64(repeat(4999, sha512(`${p}{${s}}`), (h) => sha512(h, `${p}{${s}}`))),
  ),
  "ASP.NET Membership on .NET 4": coded(b64, 16, (p, s) =>
    hmac("sha256", join([s, s, s, s]), utf16(p)),
  ),
  "the same with HMACSHA512": coded(b64, 16, (p, s) =>
    hmac("sha512", join(Array(8).fill(s)), utf16(p)),
  ),
  "PBKDF2-SHA384 at 7,321": coded(hex, 16, (p, s) => pbkdf2Sync(p, s, 7321, 48, "sha384")),
  "PBKDF2 in base64 with dots": coded(
    (bytes) => b64(bytes).replaceAll("+", "."),
    48,
    (p, s) => pbkdf2Sync(p, s, 1000, 64, "sha512"),
  ),
  "MD5 after a salt that starts with a space": apart(among(" ;Q", "a b", "  x", "ab "), (p, s) =>
    hex(md5(s, p)),
  ),
  "5,000 times with the salt": coded(b64, 16, (p, s) =>
    repeat(4999, sha512(s, p), (h) => sha512(h, s)),
  ),
  "10,001 times with the salt first": apart(inHex, (p, s) =>
    hex(repeat(10_000, sha256(s, ":", p), (h) => sha256(s, h))),
  ),
  "65,537 times with the salt": apart(encoded(hex, 8), (p, s) =>
    repeat(65_537, p, (h) => hex(sha256(h, s))),
  ),
  "100,000 times": apart(inHex, (p, s) => hex(repeat(99_999, sha256(s, p), sha256))),
  "100,000 times with the password": apart(word, (p, s) =>
    repeat(100_000, s, (h) => hex(md5(h, p))),
  ),
  "PBKDF2 at 100,000": apart(inHex, (p, s) => hex(pbkdf2Sync(p, s, 100_000, 32, "sha256"))),
  "PBKDF2 at 120,000": coded(b64, 16, (p, s) => pbkdf2Sync(p, s, 120_000, 32, "sha256")),
  "PBKDF2 at 77,777": coded(b64, 16, (p, s) => pbkdf2Sync(p, s, 77_777, 32, "sha256")),
  "PBKDF2 of Java": coded(b64, 16, (p, s) => pbkdf2Sync(p, s, 65_536, 16, "sha512")),
  "PBKDF2, and its salt straight after": own(
    inHex,
    (p, s) => hex(pbkdf2Sync(p, s, 100_000, 32, "sha256")) + s,
  ),
  "PBKDF2 straight after its salt": own(
    encoded(hex, 32),
    (p, s) => s + hex(pbkdf2Sync(p, s, 100_000, 64, "sha512")),
  ),
  "PBKDF2 with a secret": apart(inHex, (p, s) =>
    hex(pbkdf2Sync(p + SECRET, s, 10_000, 64, "sha512")),
  ),
  "scrypt with a word for a salt": apart(marks, (p, s) => hex(scryptSync(p, s, 64))),
  "PBKDF2 at 600,000": coded(hex, 16, (p, s) => pbkdf2Sync(p, s, 600_000, 64, "sha512")),
  "scrypt at N=2^17": coded(hex, 16, (p, s) =>
    scryptSync(p, s, 32, { N: 2 ** 17, maxmem: 2 ** 28 }),
  ),
  "scrypt with p=5": coded(hex, 16, (p, s) => scryptSync(p, s, 32, { p: 5 })),
  "scrypt with the salt twice": apart(inHex, (p, s) => hex(scryptSync(p + s, s, 64))),
  "scrypt with a secret for its salt": (p) => hex(scryptSync(p, SECRET, 32)),
};
