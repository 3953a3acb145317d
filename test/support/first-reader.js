// What the first release's `parse` made of a hash, written again apart from the library, so that
// a change to its readers can be shown to change the meaning of no hash that was readable.
import { createHash } from "node:crypto";

function base64(padded) {
  const text = padded.replace(/==?$/, "");
  const bytes = Buffer.from(text, "base64");
  return bytes.toString("base64").replace(/=+$/, "") === text ? bytes : undefined;
}

const hex = (text) => (/^([\da-f]{2})*$/i.test(text) ? Buffer.from(text, "hex") : undefined);
const utf8 = (text) => Buffer.from(text);
const sized = (bytes, length) => (bytes?.length === length ? bytes : undefined);

const CRYPT = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const littleEndian = (text) =>
  [...text].reduceRight((sum, digit) => 64n * sum + BigInt(CRYPT.indexOf(digit)), 0n);

function packed(text, salt, key) {
  const value = Number.parseInt(text, 16);
  return [2 ** (value >>> 16), (value >> 8) & 255, value & 255, base64(salt), key];
}

function tarsnap(text) {
  const bytes = base64(text);
  const sum = createHash("sha256").update(bytes.subarray(0, 48)).digest().subarray(0, 16);
  if (bytes[6] || !sum.equals(bytes.subarray(48, 64))) return [];
  const costs = [2 ** bytes[7], bytes.readUInt32BE(8), bytes.readUInt32BE(12)];
  return [...costs, bytes.subarray(16, 48), bytes.subarray(64)];
}

function crypt7(ln, r, p, salt, key) {
  const [exponent, ...factors] = [ln, r, p].map((text) => Number(littleEndian(text)));
  const bytes = hex(littleEndian(key).toString(16).padStart(64, "0"))?.reverse();
  return [2 ** exponent, ...factors, utf8(salt), sized(bytes, 32)];
}

const READERS = {
  phc: [
    /^\$scrypt\$n=(\d+),r=(\d+),p=(\d+)\$([^$]*)\$([^$]*)$/,
    (N, r, p, salt, key) => [+N, +r, +p, base64(salt), base64(key)],
  ],
  "phc-ln": [
    /^\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$([^$]*)\$([^$]*)$/,
    (ln, r, p, salt, key) => [2 ** +ln, +r, +p, base64(salt), base64(key)],
  ],
  bleskomat: [
    /^\$scrypt\$1\$(\d+)\$([^$]*)\$([^$]*)$/,
    (ln, salt, key) => [2 ** +ln, 8, 1, base64(salt), base64(key)],
  ],
  werkzeug: [
    /^scrypt:(\d+):(\d+):(\d+)\$([^$]*)\$([^$]*)$/,
    (N, r, p, salt, key) => [+N, +r, +p, utf8(salt), sized(hex(key), 64)],
  ],
  django: [
    /^scrypt\$(\d+)\$([^$]*)\$(\d+)\$(\d+)\$([^$]*)$/,
    (N, salt, r, p, key) => [+N, +r, +p, utf8(salt), sized(base64(key), 64)],
  ],
  crypt7: [
    /^\$7\$([./\dA-Za-z])([./\dA-Za-z]{5})([./\dA-Za-z]{5})(.*)\$([./\dA-Za-z]{43})$/,
    crypt7,
  ],
  tarsnap: [/^(c2NyeXB0[A-Za-z\d+/]{120})$/, tarsnap],
  s0: [
    /^\$s0\$([\da-fA-F]{5,8})\$([^$]*)\$([^$]*)$/,
    (costs, salt, key) => packed(costs, salt, sized(base64(key), 32)),
  ],
  spring: [
    /^(?:\{scrypt\})?\$([\da-fA-F]{5,8})\$([^$]*)\$([^$]*)$/,
    (costs, salt, key) => packed(costs, salt, base64(key)),
  ],
  "better-auth": [
    /^([\da-f]{32}):([\da-f]*)$/i,
    (salt, key) => [16384, 16, 1, utf8(salt.toLowerCase()), sized(hex(key), 64)],
  ],
};

/** The result of `parse(stored, { format: "better-auth" })`, or `undefined` where it threw. */
export function parseAsFirstReleased(stored) {
  for (const [format, [shape, read]] of Object.entries(READERS)) {
    const match = shape.exec(stored.trim());
    if (!match) continue;
    const [cost, blockSize, parallelization, salt, key] = read(...match.slice(1));
    const isPower = Number.isInteger(cost) && /^10+$/.test(cost.toString(2));
    if (!isPower || !blockSize || !parallelization || !salt || !(key?.length >= 10)) return;
    const bytes = { salt: new Uint8Array(salt), hashedPassword: new Uint8Array(key) };
    return { format, cost, blockSize, parallelization, ...bytes };
  }
}
