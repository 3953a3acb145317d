import { readFileSync } from "node:fs";
import { vectors } from "../support/helpers.js";

const SCRYPT = ["syncScrypt", "scrypt"];
const ID = ["getHashId", "getHashIdAsync"];
const PASSWORD = ["getPassword", "getPasswordAsync"];
const VERIFY = ["verifySync", "verify"];

const call = (names, args, expected) => ({ names, args, expected });
const every = (step, items) => items.filter((_, i) => i % step === 0);
const key = (v) => call(SCRYPT, [v.password, v.salt, v.N, v.r, v.p, 64], v.key);
const hashId = (v) => call(ID, [v.id], v.hashId);
const verifies = (v) => call(VERIFY, [v.password, v.hash, v.options ?? {}], true);
const site = (v) => call(PASSWORD, [v.password, v.service, v.hashId, v.options], v.pass);
const inMode = (mode) => (v) =>
  site({ ...v, ...v[mode], options: { ...v.options, legacy: mode === "legacy" } });

const inBothModes = (v) =>
  [false, true].flatMap((legacy) => [
    call(ID, [v.id, { legacy }], v.hashId),
    site({ ...v, options: { ...v.options, legacy } }),
  ]);

const stored = vectors("stored-hashes");
const onePerFormat = [...new Map(stored.map((v) => [v.format, v])).values()];
const unicode = vectors("site-passwords-legacy").slice(-3, -1);

// The RFC's last vector needs 1 GiB, which the edge does not have.
const GROUPS = [
  vectors("scrypt").slice(0, 3).map(key),
  vectors("hash-ids").map(hashId),
  [...unicode.map(inMode("default")), ...unicode.map(inMode("legacy"))],
  every(9, vectors("site-passwords")).map(site),
  vectors("site-rules").map(site),
  onePerFormat.map(verifies),
  [call(VERIFY, ["wrong", stored[5].hash], false)],
  [call(SCRYPT, ["password", "salt", 1000, 8, 1, 32], "INVALID_ARGUMENT")],
];

const SIZES = {
  /** A sample of each file of vectors. */
  usual: GROUPS.flat(),
  /** For slow hosts: the first of each group. */
  few: GROUPS.map((group) => group[0]),
  /** Every frozen vector, by turns in the sync and the async form. */
  all: [
    ...vectors("scrypt").map(key),
    ...vectors("hash-ids").map(hashId),
    ...["site-passwords", "site-passwords-rare"].flatMap(vectors).flatMap(inBothModes),
    ...vectors("site-passwords-legacy").map(inMode("default")),
    ...vectors("site-passwords-legacy")
      .filter(({ legacy }) => legacy !== "throws")
      .map(inMode("legacy")),
    ...vectors("site-rules").map(site),
    ...stored.map(verifies),
    ...vectors("foreign-hashes")
      .filter(({ readBy }) => readBy === "verify")
      .map(verifies),
  ].map(({ names, ...rest }, i) => ({ ...rest, names: [names[i % 2]] })),
};

export const casesFor = (size = "usual") => SIZES[size];

/** What `conform` returns when all is well. */
export const passing = (backend, size) => ({ backend, cases: casesFor(size).length, failures: [] });

const SUITE = readFileSync(new URL("suite.js", import.meta.url), "utf8").replace("export ", "");

/** An expression that runs the suite on the library that the expression `library` gives. */
export const suiteOn = (library, size) =>
  `(() => { ${SUITE}; return conform(${library}, ${JSON.stringify(casesFor(size))}); })()`;
