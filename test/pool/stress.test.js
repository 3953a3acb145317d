// Whatever calls overlap, and whatever happens to them: each settles, and no key is wrong.

import nativeArgon2 from "argon2";
import nativeBcrypt from "bcrypt";
import fc from "fast-check";
import { expect, test } from "vitest";
import argon2 from "../../src/compat/argon2/index.ts";
import bcrypt from "../../src/compat/bcrypt/index.ts";
import { nextTurn } from "../../src/host/turn.ts";
import { verifyAndUpgrade } from "../../src/migrate/index.ts";
import { runs, timeout } from "../support/fuzz.js";
import { hex, reference } from "../support/helpers.js";
import { freshLibrary, onHost } from "../support/library.js";
import { FIREBASE, WRITERS } from "../support/old-hashes.js";

const upTo = (max) => fc.integer({ min: 1, max });

const call = fc.record({
  cost: fc.tuple(
    fc.constantFrom(2, 16, 256, 1024, 2048, 4096, 4096),
    fc.oneof(fc.constant(8), upTo(9)),
    fc.oneof(fc.constant(1), upTo(5)),
    upTo(70),
  ),
  copies: fc.constantFrom(1, 1, 1, 3),
  ending: fc.constantFrom(
    "sync",
    "plain",
    "plain",
    "signal",
    "abort",
    "cancel",
    "throw",
    "reenter",
  ),
  at: fc.constantFrom(0, 0.01, 0.5, 1),
});

const OLD = Object.fromEntries(
  ["bcrypt", "PBKDF2 in Django", "home-made", "Firebase", "Argon2"].map((name) => [
    name,
    WRITERS[name]("pw"),
  ]),
);

/** A login of several steps: a hook, the tries of two peppers, and an upgrade. */
const login = fc.record({
  old: fc.constantFrom(...Object.keys(OLD)),
  typed: fc.constantFrom("pw", "wrong"),
  hook: fc.constantFrom("none", "at once", "later"),
  copies: fc.constantFrom(1, 6),
  ending: fc.constantFrom("plain", "plain", "signal", "abort", "cancel", "throw"),
  at: fc.constantFrom(0, 0.01, 0.5, 1),
});

/** A hash by an entry for another algorithm. The sizes are from tiny to those that need a worker. */
const other = fc.record({
  entry: fc.constantFrom("bcrypt", "argon2"),
  size: fc.integer({ min: 4, max: 9 }),
  copies: fc.constantFrom(1, 5),
  ending: fc.constantFrom("sync", "plain", "plain", "signal", "abort"),
  at: fc.constantFrom(0, 0.01, 0.5, 1),
});

const HOOKS = { "at once": () => undefined, later: () => nextTurn() };

const settings = fc.record(
  {
    workers: fc.constantFrom(0, 1, 3, 4, 8, undefined),
    memory: fc.constantFrom(1, 2 ** 21, 2 ** 23, undefined),
    maxQueue: fc.constantFrom(0, 3, undefined, undefined),
    idleTimeout: fc.constantFrom(0, 1, undefined, undefined),
  },
  { requiredKeys: [] },
);

const step = fc.oneof(
  { arbitrary: call, weight: 5 },
  { arbitrary: login, weight: 2 },
  { arbitrary: other, weight: 3 },
  fc.record({ settings }),
  fc.record({ turns: upTo(20) }),
);

const OWN_ERROR = new Error("from the test");

async function derivesRightly({ scrypt, syncScrypt }, { cost, ending }, salt, control, heeding) {
  const args = ["password", salt, ...cost];
  const key = ending === "sync" ? syncScrypt(...args) : await heeding(scrypt(...args, control));
  return hex(key) === reference(...args);
}

async function logsInRightly({ verifySync }, { old, typed, hook }, _salt, control, heeding) {
  const previous = { verify: HOOKS[hook], argon2: true, firebase: FIREBASE };
  const options = { N: 4096, p: 2, pepper: "pepper", previous, ...control };
  const { valid, upgraded } = await heeding(verifyAndUpgrade(typed, await OLD[old], options));
  return typed === "pw" ? verifySync(typed, upgraded, { pepper: "pepper" }) : !valid;
}

async function hashesRightly(_library, { entry, size, ending }, salt, { signal }, heeding) {
  if (entry === "bcrypt") {
    const stored =
      ending === "sync"
        ? bcrypt.hashSync(salt, size)
        : await heeding(bcrypt.hash(salt, size, { signal }));
    return nativeBcrypt.compare(salt, stored);
  }
  const options = { memoryCost: 3 ** size, timeCost: 2, parallelism: size - 3 };
  const stored =
    ending === "sync"
      ? argon2.hashSync(salt, options)
      : await heeding(argon2.hash(salt, options, signal));
  return nativeArgon2.verify(stored, salt);
}

/** Makes a call, and resolves to what is wrong with how it ended, if anything. */
async function faultOf(library, plan, salt, mayBeBusy) {
  const { ending, at } = plan;
  const controller = new AbortController();
  const act = {
    cancel: () => true,
    throw() {
      throw OWN_ERROR;
    },
    reenter: () => void library.syncScrypt("a", "b", 16, 1, 2, 8),
  }[ending];
  const control = { onProgress: act && ((fraction) => fraction >= at && act()) };
  if (["abort", "signal"].includes(ending)) control.signal = controller.signal;
  if (ending === "abort") setTimeout(() => controller.abort(OWN_ERROR), 10 * at);
  let wasAborted = false;
  const heeding = (call) => call.finally(() => (wasAborted = controller.signal.aborted));
  try {
    const make = plan.entry ? hashesRightly : plan.old ? logsInRightly : derivesRightly;
    const isRight = await make(library, plan, salt, control, heeding);
    if (wasAborted || ["cancel", "throw"].includes(ending)) return "was not stopped";
    return isRight ? undefined : "gave a wrong result";
  } catch (error) {
    const isBusy = error.code === "BUSY" && ending !== "sync" && mayBeBusy();
    const isOwn = ending === "cancel" ? error.code === "CANCELLED" : error === OWN_ERROR;
    return isBusy || isOwn ? undefined : error;
  }
}

test.each([
  ["wasm", "a server", 10],
  ["wasm", "Node, with its cold lane", 10],
  ["wasm", "the edge", 6],
  ["js", "a server", 4],
  ["native", "a server", 4],
])("on %s, on %s", { timeout }, async (backend, host, count) => {
  onHost({ onEdge: () => host === "the edge", onNodeOrBun: () => host.startsWith("Node") });
  const library = await freshLibrary(backend);
  const steps = fc.array(step, { maxLength: 24, size: "max" });
  await fc.assert(
    fc.asyncProperty(steps, async (all) => {
      const faults = [];
      library.configure({ maxQueue: undefined });
      let hasHadBound = false;
      const mayBeBusy = () => hasHadBound;
      for (const { settings, turns = 0, copies = 0, ...rest } of all) {
        if (settings) library.configure({ ...settings });
        hasHadBound ||= settings?.maxQueue !== undefined;
        for (let i = 0; i < turns; i++) await nextTurn();
        for (let i = 0; i < copies; i++) {
          faults.push(faultOf(library, rest, `${faults.length}`, mayBeBusy));
        }
      }
      expect((await Promise.all(faults)).filter(Boolean)).toEqual([]);
      expect(library.stats()).toMatchObject({ waiting: 0, running: 0 });
    }),
    { ...runs(count, 40), endOnFailure: true },
  );
});
