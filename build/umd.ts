/** The UMD files. After a change here, `npm run build:manifests` brings package.json into line. */

/** One file for `require()`, AMD and a script tag. */
export type Umd = {
  /** The entry that it is built from. */
  entry: string;
  file: string;
  /** The name that a script tag adds. */
  global: string;
};

export const UMD_FILES: Umd[] = [
  { entry: "index", file: "dist/uniscrypt.min.js", global: "uniscrypt" },
  { entry: "bcrypt", file: "dist/bcrypt.min.js", global: "uniscryptBcrypt" },
  { entry: "argon2", file: "dist/argon2.min.js", global: "uniscryptArgon2" },
];
