import { fromFirebase } from "../../src/migrate/index.ts";
import { vectors } from "./helpers.js";

/** Other software's hashes, each with its stored text and the `previous` option that it needs. */
export const FOREIGN = vectors("foreign-hashes").map((v) => ({
  ...v,
  hash: v.hash ?? fromFirebase(v.user, v.firebase),
  previous: { firebase: v.firebase },
}));
