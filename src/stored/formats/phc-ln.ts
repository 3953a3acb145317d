import { isValidN, log2 } from "../../scrypt/job.ts";
import type { Codec } from "../codec.ts";
import { phc, phcShape } from "./phc.ts";

/** `$scrypt$ln=14,r=8,p=1$salt$key`, from passlib. Other software writes other key lengths. */
export const phcLn: Codec = {
  shape: /* @__PURE__ */ phcShape("[lL][nN]"),
  // Ory writes N itself. As an exponent, 64 would be more memory than there is.
  read: (ln, ...rest) => ({
    ...phc.read(ln, ...rest),
    N: +ln > 63 && isValidN(+ln) ? +ln : 2 ** +ln,
  }),
  write: (fields) => phc.write({ ...fields, N: log2(fields.N) }).replace("n=", "ln="),
  fixed: { hashlength: 32 },
  readsAnyLength: true,
};
