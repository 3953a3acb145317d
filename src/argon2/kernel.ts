/** Argon2's kernel, and its check. */
import { bytesToHex } from "@noble/hashes/utils.js";
import { compile } from "../batch/compile.ts";
import { type Check, Kernel } from "../batch/kernel.ts";
import { perEngine } from "../pool/engine.ts";
import { FORMS } from "./forms.ts";
import { imported } from "./imported.ts";
import { KERNEL } from "./wasm.generated.ts";
import { workOf } from "./work.ts";

/** The check is RFC 9106's vector for Argon2id (section 5.3), which picks blocks in both ways. */
function knownAnswerCheck(): Check {
  const filled = (length: number, byte: number): Uint8Array => new Uint8Array(length).fill(byte);
  const { shape, steps, start, finish } = workOf({
    ...{ type: "argon2id", version: 19, m: 32, t: 3, p: 4, keyLength: 32 },
    ...{ password: filled(32, 1), salt: filled(16, 2), secret: filled(8, 3), data: filled(12, 4) },
  });
  const first = start();
  return (run) => {
    const block = first.slice();
    run(shape, steps, [block]);
    return (
      bytesToHex(finish(block)) ===
      "0d640df58d78766c08c037a34a8b53c9d01ef0452d75b65eb52520e96b01e659"
    );
  };
}

/** The kernel, if it works here. */
export const argon2Kernel: () => Kernel | undefined = /* @__PURE__ */ perEngine(
  ({ host, spaces }) => {
    const module = compile(host, KERNEL, imported);
    const kernel =
      module && new Kernel(spaces, { name: "argon2", module }, FORMS, knownAnswerCheck());
    return kernel?.works ? kernel : undefined;
  },
);
