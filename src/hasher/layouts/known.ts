/** Other software's scrypt hashes that are stated as a program states its own. */
import { readAs } from "../../base/unreadable.ts";
import type { OldHash, Reading } from "../readers/old-hash.ts";
import { type CheckedLayout, checkLayout } from "./check.ts";
import type { Layout } from "./layout.ts";
import { type Context, readingBy } from "./reading.ts";

type Known = Pick<OldHash, "isAssumed"> &
  Pick<Reading, "normalize"> & { name: string; layout: Layout; unless?: RegExp };

/** Each has a start that no other hash has. */
export const KNOWN_LAYOUTS: Known[] = [
  {
    name: "Lucia s2",
    layout: { shape: "s2:<salt:text>:<key:hex>", algorithm: "scrypt", N: 16384, r: 16, p: 1 },
    normalize: "NFKC",
    isAssumed: true,
    // Lucia's salts are not empty, and hold no colon.
    unless: /^s2:(:|.*:.*:)/s,
  },
  {
    name: "$s2$",
    layout: { shape: "$s2$<N>$<r>$<p>$<salt:base64>$<key:base64>", algorithm: "scrypt" },
  },
  {
    name: "SCRYPT:",
    layout: { shape: "SCRYPT:<N>:<r>:<p>:<salt:base64>:<key:base64>", algorithm: "scrypt" },
  },
];

let checked: CheckedLayout[] | undefined;

/** Reads a hash in one of them. `undefined` if it is in none; an error if it is malformed or too costly. */
export function readKnown(text: string, context: Context): OldHash | undefined {
  checked ??= KNOWN_LAYOUTS.map(({ layout, name }) => checkLayout(layout, name));
  for (const [i, layout] of checked.entries()) {
    const { name, normalize, isAssumed, unless } = KNOWN_LAYOUTS[i];
    if (unless?.test(text)) continue;
    const reading = readAs(name, () => readingBy(layout, text, context))?.reading;
    if (reading) return { layout: name, readings: [{ ...reading, normalize }], isAssumed };
  }
  return undefined;
}
