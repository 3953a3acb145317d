/** The package's entries. After a change here, `npm run build:manifests` brings the manifests into line. */

/** The source of each entry, by what follows `uniscrypt/` in an import. `index` is the main one. */
export const ENTRIES: Record<string, string> = {
  index: "src/index.ts",
  hasher: "src/hasher/index.ts",
  migrate: "src/migrate/index.ts",
  "scrypt-pwd": "src/compat/scrypt-pwd.ts",
  bleskomat: "src/compat/bleskomat.ts",
  node: "src/compat/node.ts",
  noble: "src/compat/noble.ts",
  "noble/argon2": "src/compat/noble-argon2.ts",
  bcrypt: "src/compat/bcrypt/index.ts",
  argon2: "src/compat/argon2/index.ts",
};

/** The name of an entry's built files. It has no slash, so that each build is one flat folder. */
export const fileOf = (entry: string): string => entry.replaceAll("/", "-");
