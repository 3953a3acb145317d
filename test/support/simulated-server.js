// The real queues on a simulated machine: its clock, threads and work are all made up.
import * as argon2 from "../../src/argon2/forms.ts";
import { workOf } from "../../src/argon2/work.ts";
import * as batches from "../../src/batch/batch.ts";
import { Kernel } from "../../src/batch/kernel.ts";
import * as bcrypt from "../../src/bcrypt/forms.ts";
import { workOf as bcryptWork } from "../../src/bcrypt/work.ts";
import { THIS_HOST } from "../../src/host/host.ts";
import { createEngine, perform, shareEngine, withCall } from "../../src/pool/engine.ts";
import { FORMS } from "../../src/scrypt/lanes/forms.ts";
import { lanesOf } from "../../src/scrypt/lanes/work.ts";
import { newClock } from "./simulated-clock.js";
import { randomFrom } from "./simulated-machine.js";

/** The milliseconds that 32 slices of one to four units take side by side, on each kernel. */
const BATCH_MS = { scrypt: [57, 104, 108, 124], bcrypt: [51, 52, 58, 76], argon2: [64] };

const slicesIn = ({ steps, shape }) => Math.max(...steps) / shape.slice;
const batchMs = (code, batch) =>
  (BATCH_MS[code.name][batch.blocks.length - 1] * slicesIn(batch)) / 32;

function newWorker(clock, onMessage) {
  let stop;
  let batch;
  const answer = () => onMessage({ kind: "done", timings: batch.timings, outputs: batch.blocks });
  return {
    terminate: () => stop?.(),
    postMessage(order) {
      if (order.kind === "run") {
        batch = { ...order.batch, blocks: [...order.batch.blocks] };
        stop = clock.after(batchMs(order.code, batch), answer);
      } else if (order.kind === "drop") {
        batch.blocks[order.place] = undefined;
        if (batch.blocks.some(Boolean)) return;
        stop();
        stop = clock.after(5, answer);
      }
    },
  };
}

/** Starts a server. `stub(object, name, value)` must replace a function until the test ends. */
function newServer({ cores, onEdge, cost }, stub) {
  const clock = newClock();
  const engine = createEngine({
    ...THIS_HOST,
    onEdge: () => onEdge,
    cores: () => cores,
    now: () => 0,
    wallClock: () => clock.time,
    nextTurn: () => clock.sleep(onEdge ? 4 : 0.1),
    later: (action, ms) => clock.after(ms, action),
    spawn: (_script, onMessage) => newWorker(clock, onMessage),
  });
  shareEngine(engine);
  stub(batches, "openBatch", (_arena, code, batch) => {
    const slices = Math.min(8, Math.ceil(slicesIn(batch)));
    let done = 0;
    const advance = () => {
      clock.block(batchMs(code, batch) / slices);
      const goesOn = batch.blocks.some(Boolean) && ++done < slices;
      return goesOn ? (done / slices) * Math.max(...batch.steps) : Infinity;
    };
    return { advance, close() {} };
  });

  const kernelOf = (name, forms) =>
    new Kernel({ timeFreshMemory: () => 0 }, { name, plain: {} }, forms, () => true);
  const kernels = {
    scrypt: kernelOf("scrypt", FORMS),
    bcrypt: kernelOf("bcrypt", bcrypt.FORMS),
    argon2: kernelOf("argon2", argon2.FORMS),
  };
  const onKernel = (call, work) =>
    perform(call, { ...work, start: () => new Uint8Array(work.units), finish: () => true });
  const here = (call, ms) =>
    perform(call, { where: "here", run: (pause) => pause().then(() => clock.block(ms)) });
  const steps = {
    scrypt: (call, job = cost) =>
      onKernel(call, { ...lanesOf({ ...job, maxmem: 2 ** 28 }), kernel: kernels.scrypt }),
    bcrypt: (call, rounds) =>
      onKernel(call, {
        ...bcryptWork({ input: [], setting: { cost: rounds } }),
        kernel: kernels.bcrypt,
      }),
    argon2: (call, costs) => onKernel(call, { ...workOf(costs), kernel: kernels.argon2 }),
    here,
    host: (call, ms) =>
      onEdge ? here(call, ms) : perform(call, { where: "host", run: () => clock.sleep(ms) }),
    hook: (call, ms) => perform(call, { where: "hook", run: () => clock.sleep(ms) }),
  };
  return { clock, engine, steps };
}

const OLD_SCRYPT = { N: 2 ** 14, r: 8, p: 1 };

/** Each kind of login, as its steps. A plain `scrypt` has the current costs. */
export const LOGINS = {
  current: [["scrypt"]],
  "wrong, with two peppers": [["scrypt"], ["scrypt"]],
  bcrypt: [["bcrypt", 10], ["scrypt"]],
  "wrong on bcrypt": [["bcrypt", 10]],
  "wrong on slow bcrypt": [["bcrypt", 12]],
  Argon2: [["argon2", { m: 19456, t: 2, p: 1 }], ["scrypt"]],
  "only Argon2": [["argon2", { m: 65536, t: 3, p: 4 }]],
  phpass: [["here", 70], ["scrypt"]],
  "wrong on phpass": [["here", 70]],
  PBKDF2: [["host", 20], ["scrypt"]],
  "slow PBKDF2": [["host", 150], ["scrypt"]],
  "wrong on PBKDF2": [["host", 20]],
  "old scrypt": [["scrypt", OLD_SCRYPT], ["scrypt"]],
  "small scrypt": [["scrypt", { N: 1024, r: 8, p: 1 }], ["scrypt"]],
  hook: [["hook", 60], ["scrypt"]],
  "wrong, after a hook": [
    ["hook", 1],
    ["scrypt", OLD_SCRYPT],
    ["scrypt", { ...OLD_SCRYPT, r: 16 }],
    ["scrypt", OLD_SCRYPT],
  ],
};

/** With fewer logins than this, chance alone can put two shares far apart. */
const COUNTED = 1000;

/**
 * Offers `load` times the capacity for a mix, whose `kinds` are drawn evenly. A `patient` part of the
 * logins have a signal that never fires. It resolves to the share of each kind's logins that are
 * answered, and to the part of the capacity that those make.
 */
export async function overload(plan, stub) {
  const { kinds, load, deadline, maxQueue, seed, patient = 0 } = plan;
  const { clock, engine, steps } = newServer(plan, stub);
  const random = randomFrom(seed);
  const draw = () => kinds[Math.floor(random() * kinds.length)];
  const logIn = (kind, signal) =>
    withCall({ signal }, async (call) => {
      for (const [step, argument] of LOGINS[kind]) await steps[step](call, argument);
    });

  async function measureCapacity(clients = 16, logins = 200) {
    const start = clock.time;
    let left = logins;
    const client = async () => {
      while (left-- > 0) await logIn(kinds[left % kinds.length]);
    };
    await Promise.all(Array.from({ length: clients }, client));
    return logins / (clock.time - start);
  }

  async function offer(capacity) {
    const gap = 1 / (load * capacity);
    // The first seconds are left out, since any queue takes that long to fill.
    const leftOut = Math.ceil(4000 / gap);
    const calls = [];
    const start = clock.time;
    for (let i = 0, due = start; i < leftOut + COUNTED; i++) {
      due -= gap * Math.log(1 - random());
      if (due > clock.time) await clock.sleep(due - clock.time);
      const [kind, controller] = [draw(), deadline && new AbortController()];
      const isPatient = patient && random() < patient;
      if (deadline && !isPatient) clock.after(deadline, () => controller.abort({ code: "LATE" }));
      const refused = (error) => ["LATE", "BUSY"].includes(error.code) || Promise.reject(error);
      const call = logIn(kind, controller?.signal).catch(refused);
      calls.push(call.then((failed) => ({ kind, failed, sent: due, at: clock.time })));
    }
    const all = await Promise.all(calls);
    const counted = all.slice(leftOut);
    const [from, to] = [counted[0].sent, counted.at(-1).sent];
    const answered = all.filter(({ failed, at }) => !failed && at > from && at <= to).length;
    const shareOf = (kind) => {
      const own = counted.filter((each) => each.kind === kind);
      return own.filter(({ failed }) => !failed).length / own.length;
    };
    const shares = Object.fromEntries(kinds.map((kind) => [kind, shareOf(kind)]));
    return { shares, used: answered / (to - from) / capacity };
  }

  const capacity = await clock.runUntil(measureCapacity());
  engine.settings.given.maxQueue = maxQueue;
  return clock.runUntil(offer(capacity));
}
