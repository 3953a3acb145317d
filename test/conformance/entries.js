// uniscrypt/bcrypt and uniscrypt/argon2 in any host, on hashes that the addons have made, and the hasher.
import nativeArgon2 from "argon2";
import nativeBcrypt from "bcrypt";
import { checkHashersBy, hashersOn } from "./hasher.js";

const OWASP = { memoryCost: 19456, timeCost: 2, parallelism: 1 };
const salt = Buffer.alloc(16, 7);

const NOT_TEXT = [0xff, 0, 0x80];
const ofBytes = nativeBcrypt.hashSync(Buffer.from(NOT_TEXT), 4);
const bcryptHash = nativeBcrypt.hashSync("pässword", 9);
const argon2Hashes = await Promise.all(
  [OWASP, {}].map((costs) => nativeArgon2.hash("pässword", { ...costs, salt })),
);

/** A module's source. Its `checkEntries` resolves to `entriesOn(backend)` if all is well. */
export const CHECK_ENTRIES = `import bcrypt from "uniscrypt/bcrypt";
  import * as argon2 from "uniscrypt/argon2";
  ${checkHashersBy()}
  async function checkEntries() {
    const stored = ${JSON.stringify(bcryptHash)};
    const [low, usual] = ${JSON.stringify(argon2Hashes)};
    const salt = new Uint8Array(16).fill(7);
    const burst = await Promise.all(Array.from({ length: 9 }, (_, i) => bcrypt.compare(i % 2 ? "x" : "pässword", stored)));
    const right = [
      burst.every((same, i) => same === !(i % 2)),
      (await bcrypt.hash("pässword", stored.slice(0, 29))) === stored,
      bcrypt.compareSync("a", await bcrypt.hash("a", 5)),
      await bcrypt.compare(Uint8Array.of(${NOT_TEXT}), ${JSON.stringify(ofBytes)}),
      (await argon2.hash("pässword", { ...${JSON.stringify(OWASP)}, salt })) === low,
      await argon2.verify(usual, "pässword"),
      !argon2.verifySync(low, "x"),
    ];
    return { right, hashers: await checkHashers(), backends: [bcrypt.backend(), argon2.backend()] };
  }`;

export const entriesOn = (backend, scryptBackend = backend) => ({
  hashers: hashersOn(scryptBackend),
  right: Array(7).fill(true),
  backends: [backend, backend],
});
