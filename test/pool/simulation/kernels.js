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

/** The rounds of a unit that has parts, and the most parts. */
const [ROUNDS, PARTS] = [3, 4];

/**
 * Runs some parts of a unit. Each step changes its part's cell for the round, by another part's cell
 * of the round before. So a step that is early, late, left out or made twice changes the result.
 */
function mixParts(unit, round, step, end, from = 0, to = 0) {
  const cell = (index, part) => 1 + index * PARTS + (part % PARTS);
  for (let at = step; at < end; at++) {
    if (at === 0) unit.fill(unit[0], 1, cell(1, 0));
    if (at === ROUNDS * round) unit[0] = unit.reduce((sum, byte) => (3 * sum + byte) & 255, 0);
    if (at === 0 || at === ROUNDS * round) continue;
    const index = Math.floor(at / round);
    for (let part = from; part < (to || PARTS); part++) {
      const own = cell(index + 1, part);
      unit[own] = 7 * unit[own] + unit[cell(index, part + 1)] + at + part;
    }
  }
}

const STRIDE = 32;

/** Kernels of different algorithms get equal `args`, so nothing but the kernel keeps them apart. */
const shapeFor = (bytes, round = 0) => ({
  args: [bytes, round],
  scratch: 0,
  stride: STRIDE,
  bytes,
  outputAt: 0,
  slice: STEPS_PER_SLICE,
  filling: 0,
  parts: round ? { count: PARTS, round, scratch: 0 } : undefined,
});

const CHECK_BYTES = 1024;

/** Takes the place of the global, so that a memory costs nothing and can be refused. */
export const fakeWebAssembly = (world) => ({
  Memory: class {
    buffer = new ArrayBuffer(4 * STRIDE);
    constructor() {
      this.worker = world.thread;
      if (!this.worker && world.strikes("addresses")) throw new RangeError("no addresses");
    }
    grow() {}
  },
  Instance: class {
    constructor({ name }, { env: { memory } }) {
      const mix = (bytes, round, step, end, ...units) => {
        if (bytes !== CHECK_BYTES) world.onSlice(memory);
        else if (world.strikes("stack")) throw new RangeError("no stack");
        if (!step && bytes > CHECK_BYTES && world.strikes("memory")) {
          world.onOutOfMemory(memory);
          throw outOfMemory();
        }
        const view = new Uint8Array(memory.buffer);
        if (round) mixParts(view.subarray(0, STRIDE), round, step, end, ...units.slice(1));
        else for (const at of units) view[at] = mixed(view[at], name, step, end);
      };
      this.exports = Object.fromEntries(ALGORITHMS[name].forms.map((form) => [form.name, mix]));
      this.exports.wipe = (at, length) => new Uint8Array(memory.buffer, at, length).fill(0);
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
    const code = { name, module: { name }, forSharedMemory: () => ({ name }) };
    return [name, new Kernel(spaces, code, forms, check)];
  };
  return Object.fromEntries(Object.entries(ALGORITHMS).map(kernelOf));
}

/** A job as work for a kernel, with the result that it must give. */
export function workFor(kernel, { bytes, units, slices, input, hasParts }) {
  const round = hasParts ? 2 * slices * STEPS_PER_SLICE : 0;
  const steps = round ? ROUNDS * round + 1 : slices * STEPS_PER_SLICE;
  const start = () => Uint8Array.from({ length: units }, (_, unit) => input + unit);
  const finish = (blocks) => blocks.join();
  function alone(byte) {
    if (!round) return mixed(byte, kernel.code.name, 0, steps);
    const unit = new Uint8Array(STRIDE).fill(byte, 0, 1);
    mixParts(unit, round, 0, steps);
    return unit[0];
  }
  const [shape, expected] = [shapeFor(bytes, round), finish(start().map(alone))];
  return { where: "kernel", kernel, shape, units, steps, start, finish, expected };
}
