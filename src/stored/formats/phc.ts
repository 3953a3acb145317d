import { fromEitherBase64, toBase64 } from "../../base/encoding.ts";
import type { Codec } from "../codec.ts";

/** The shape of a PHC string whose parameters are `cost`, r and p, in any order and letter case. */
export function phcShape(cost: string): RegExp {
  const values = [cost, "[rR]", "[pP]"].map((name) => `(?=[^$]*\\b${name}=(\\d+))`).join("");
  const three = "(?:[A-Za-z]+=\\d+,){2}[A-Za-z]+=\\d+";
  return new RegExp(`^\\$scrypt\\$${values}${three}\\$([^$]*)\\$([^$]*)$`);
}

/** `$scrypt$n=16384,r=8,p=1$salt$key`, from scrypt-pwd and AdonisJS. */
export const phc: Codec = {
  shape: /* @__PURE__ */ phcShape("[nN]"),
  read: (N, r, p, salt, key) => ({
    N: +N,
    r: +r,
    p: +p,
    salt: fromEitherBase64(salt),
    key: fromEitherBase64(key),
  }),
  write: ({ N, r, p, salt, key }) =>
    `$scrypt$n=${N},r=${r},p=${p}$${toBase64(salt)}$${toBase64(key)}`,
};
