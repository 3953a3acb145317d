// The kernel, driven as several threads would drive it.
import native from "argon2";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FORMS, SCRATCH } from "../../src/argon2/forms.ts";
import { TYPES } from "../../src/argon2/params.ts";
import { KERNEL } from "../../src/argon2/wasm.generated.ts";
import { workOf } from "../../src/argon2/work.ts";

const memory = new WebAssembly.Memory({ initial: 80 });
const bytes = new Uint8Array(memory.buffer);
const module = new WebAssembly.Module(Buffer.from(KERNEL, "hex"));
const kernel = new WebAssembly.Instance(module, { env: { memory } }).exports;

const cases = fc.record({
  p: fc.integer({ min: 1, max: 11 }),
  extra: fc.nat(4000),
  t: fc.integer({ min: 1, max: 3 }),
  type: fc.nat(2),
  version: fc.constantFrom(16, 19),
  cuts: fc.infiniteStream(fc.noBias(fc.nat(9999))),
});

test.each(FORMS)("$name fills ranges of lanes in any order within a slice", async ({ name }) => {
  const agrees = async ({ p, extra, t, type, version, cuts }) => {
    const [m, password, salt] = [8 * p + extra, Buffer.from("pw"), Buffer.alloc(8, 1)];
    const job = { type: TYPES[type], version, m, t, p, keyLength: 32, password, salt };
    const { shape, steps, start, finish } = workOf(job);
    const [unit, round] = [2 * SCRATCH, shape.args[1] / 4];
    const below = (count) => cuts.next().value % count;
    const run = (step, end, ...rest) => kernel[name](...shape.args, step, end, unit, ...rest);
    bytes.set(start(), unit);
    run(0, 1);
    for (let end = round; end < steps; end += round) {
      const [first, cut] = [Math.max(1, end - round), below(p)];
      const ranges = [[cut, p, SCRATCH], ...(cut ? [[0, cut, 0]] : [])];
      for (const range of below(2) ? ranges : ranges.reverse()) {
        const pause = first + below(end - first);
        run(first, pause, ...range);
        run(pause, end, ...range);
      }
    }
    run(steps - 1, steps);
    const key = Buffer.from(finish(bytes.subarray(unit)));
    kernel.wipe(0, unit + shape.stride);
    const costs = { memoryCost: m, timeCost: t, parallelism: p };
    expect(key).toEqual(await native.hash(password, { ...costs, type, version, salt, raw: true }));
    expect(Buffer.alloc(bytes.length).equals(bytes)).toBe(true);
  };
  await fc.assert(fc.asyncProperty(cases, agrees), { numRuns: 25 });
});

test.each([0, 16, 128, 400])("wipe clears %i bytes, and no others", (length) => {
  bytes.fill(1, 0, 512);
  kernel.wipe(16, length);
  const found = bytes.slice(0, 512);
  bytes.fill(0, 0, 512);
  expect(found).toEqual(new Uint8Array(512).fill(1).fill(0, 16, 16 + length));
});
