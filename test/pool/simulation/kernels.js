// Stand-ins for the three kernels. They have the real forms and are checked as lazily, but each
// step is one multiplication, and a table is only a number that the budget counts.
import * as argon2 from "../../../src/argon2/forms.ts";
import { outOfMemory } from "../../../src/base/errors.ts";
import { Kernel } from "../../../src/batch/kernel.ts";
import * as bcrypt from "../../../src/bcrypt/forms.ts";
import * as scrypt from "../../../src/scrypt/lanes/forms.ts";

export const MIB = 2 ** 20;

/** The milliseconds of one slice. */
export const SLICE_MS = 10;

const ALGORITHMS = {
  scrypt: { forms: scrypt.FORMS, factor: 3 },
  bcrypt: { forms: bcrypt.FORMS, factor: 5 },
  argon2: { forms: argon2.FORMS, factor: 7 },
};

const STEPS_PER_SLICE = 4;

function mixed(byte, name, from, to) {
  let result = byte;
  for (let step = from; step < to; step++) result = (result * ALGORITHMS[name].factor + step) & 255;
  return result;
}

/** Kernels of different algorithms get equal `args`, so nothing but the kernel keeps them apart. */
const shapeFor = (bytes) => ({
  args: [bytes, 0],
  scratch: 0,
  stride: 8,
  bytes,
  outputAt: 0,
  slice: STEPS_PER_SLICE,
  filling: 0,
});

const CHECK_BYTES = 1024;

/** Takes the place of the global, so that a memory costs nothing and can be refused. */
export const fakeWebAssembly = (world) => ({
  Memory: class {
    buffer = new ArrayBuffer(64);
    constructor() {
      this.worker = world.thread;
      if (!this.worker && world.strikes("addresses")) throw new RangeError("no addresses");
    }
    grow() {}
  },
  Instance: class {
    constructor({ name }, { env: { memory } }) {
      const mix = (bytes, _, step, end, ...units) => {
        if (bytes !== CHECK_BYTES) world.onSlice(memory);
        else if (world.strikes("stack")) throw new RangeError("no stack");
        if (!step && bytes > CHECK_BYTES && world.strikes("memory")) {
          world.onOutOfMemory(memory);
          throw outOfMemory();
        }
        const view = new Uint8Array(memory.buffer);
        for (const at of units) view[at] = mixed(view[at], name, step, end);
      };
      this.exports = Object.fromEntries(ALGORITHMS[name].forms.map((form) => [form.name, mix]));
    }
  },
});

/** The kernels of an engine, by name. */
export function kernelsFor(world, { spaces }) {
  const kernelOf = ([name, { forms }]) => {
    const check = (run, width) =>
      world.during("a self-check", () => {
        const blocks = Array.from({ length: width }, () => Uint8Array.of(1));
        run(shapeFor(CHECK_BYTES), 2, blocks);
        return blocks.every(([byte]) => byte === mixed(1, name, 0, 2));
      });
    return [name, new Kernel(spaces, { name, module: { name } }, forms, check)];
  };
  return Object.fromEntries(Object.entries(ALGORITHMS).map(kernelOf));
}

/** A job as work for a kernel, with the result that it must give. */
export function workFor(kernel, { bytes, units, slices, input }) {
  const steps = slices * STEPS_PER_SLICE;
  const start = () => Uint8Array.from({ length: units }, (_, unit) => input + unit);
  const finish = (blocks) => blocks.join();
  const expected = finish(start().map((byte) => mixed(byte, kernel.code.name, 0, steps)));
  return { where: "kernel", kernel, shape: shapeFor(bytes), units, steps, start, finish, expected };
}
