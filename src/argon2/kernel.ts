/** Argon2 as work for its kernel, and the check of that kernel. */
import { bytesToHex } from "@noble/hashes/utils.js";
import { orOutOfMemory } from "../base/errors.ts";
import { compile } from "../batch/compile.ts";
import { type Check, Kernel } from "../batch/kernel.ts";
import type { KernelWork } from "../batch/units.ts";
import { perEngine } from "../pool/engine.ts";
import { finalKey, writeFirstBlocks } from "./ends.ts";
import { BLOCK, FORMS, SCRATCH, UNIT } from "./forms.ts";
import { imported } from "./imported.ts";
import { type Job, TYPES } from "./params.ts";
import { KERNEL } from "./wasm.generated.ts";

/** The blocks that are made in one slice. */
const SLICE = 4096;

function blockFor(job: Job): Uint8Array {
  const block = orOutOfMemory(() => new Uint8Array(UNIT.blocks + 2 * job.p * BLOCK));
  const words = new DataView(block.buffer);
  words.setUint32(UNIT.type, TYPES.indexOf(job.type), true);
  words.setUint32(UNIT.version, job.version, true);
  words.setUint32(UNIT.passes, job.t, true);
  writeFirstBlocks(job, block.subarray(UNIT.blocks));
  return block;
}

/** All of a job's work but its kernel. */
export function workOf(job: Job): Omit<KernelWork<Uint8Array>, "kernel"> {
  const { m, t, p } = job;
  // Memory is rounded down to four whole segments a lane.
  const columns = 4 * Math.floor(m / (4 * p));
  const blocks = p * columns;
  return {
    where: "kernel",
    units: 1,
    steps: t * blocks,
    shape: {
      args: [p, columns],
      scratch: SCRATCH,
      stride: UNIT.blocks + blocks * BLOCK,
      bytes: blocks * BLOCK,
      outputAt: 0,
      slice: SLICE,
      filling: blocks,
    },
    start: () => blockFor(job),
    finish: (block) => finalKey(job, block.subarray(UNIT.blocks, UNIT.blocks + BLOCK)),
  };
}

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
