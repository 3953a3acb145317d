// A program that makes each call that it is given, and then searches its own memory for the call's
// secrets. It has them only with their bits flipped, so that it does not find its own copy.
import { openSync, readFileSync, readSync } from "node:fs";
import { TAKE_A_PASSWORD } from "./functions.js";

const memory = openSync("/proc/self/mem", "r");
const chunk = Buffer.alloc(2 ** 20);

/** The ranges that can be written, but for the stack, which is out of any program's reach. */
const ranges = () =>
  readFileSync("/proc/self/maps", "utf8")
    .split("\n")
    .filter((line) => / rw.p /.test(line) && !line.includes("[stack]"))
    .map((line) => line.split(/[- ]/, 2).map((address) => Number.parseInt(address, 16)));

function isIn(bytes, flipped) {
  const first = flipped[0] ^ 255;
  for (let at = bytes.indexOf(first); at >= 0; at = bytes.indexOf(first, at + 1)) {
    let same = 1;
    while (same < flipped.length && bytes[at + same] === (flipped[same] ^ 255)) same++;
    if (same === flipped.length) return true;
  }
  return false;
}

function readAt(address, length) {
  try {
    return chunk.subarray(0, readSync(memory, chunk, 0, length, address));
  } catch {
    // It was unmapped after the list was read.
    return chunk.subarray(0, 0);
  }
}

/** The names of the secrets that are in memory. */
function search(secrets) {
  const found = new Set();
  for (const [from, to] of ranges()) {
    // Chunks overlap, so that no secret is cut in two.
    for (let at = from; at < to; at += chunk.length - 64) {
      const bytes = readAt(at, Math.min(chunk.length, to - at));
      for (const name in secrets) if (isIn(bytes, secrets[name])) found.add(name);
    }
  }
  chunk.fill(0);
  return [...found];
}

function unflipped(flipped) {
  const bytes = Buffer.from(new ArrayBuffer(flipped.length));
  for (let i = 0; i < bytes.length; i++) bytes[i] = flipped[i] ^ 255;
  return bytes;
}

const results = {};
for (const { label, input, secrets } of JSON.parse(readFileSync(0, "utf8"))) {
  const password = unflipped(secrets.password);
  const row = TAKE_A_PASSWORD.find((each) => each.label === label);
  const pending = row?.call(password, {
    ...input,
    salt: Buffer.from(input.salt),
    pepper: undefined,
  });
  // This moves whatever can be moved while the call holds it.
  globalThis.gc({ type: "minor" });
  const result = await pending;
  if (ArrayBuffer.isView(result)) result.fill(0);
  // With no row, the password is kept, which shows that the search can find one.
  if (row) password.fill(0);
  results[label] = search(secrets);
  password.fill(0);
}
console.log(JSON.stringify(results));
