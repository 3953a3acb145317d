// Runs one kind of traffic, named on the command line, and prints its result as JSON. With no name,
// it lists them.
import { scrypt as nodeScrypt, pbkdf2Sync, scryptSync } from "node:crypto";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { promisify } from "node:util";
import bcrypt from "bcryptjs";
import { configure, hash, hashPassword, hashSync, scrypt, verify } from "uniscrypt";
import * as argon2 from "uniscrypt/argon2";
import { verifyAndUpgrade } from "uniscrypt/migrate";
import { LOOP_CEILINGS, OVERLOAD_FLOORS } from "./rows.js";
import { capacityOf, median, offer, percent, percentile, sleep, timed } from "./traffic.js";

const stored = hashSync("a");

async function logIn(options) {
  if (!(await verify("a", stored, options))) throw new Error("the password was refused");
}

/** The time of each of `count` logins, one after another with `gap` milliseconds before each. */
async function inRow(count, gap = 0) {
  const times = [];
  for (let i = 0; i < count; i++) {
    await sleep(gap);
    times.push(await timed(logIn));
  }
  return times;
}

const warmLogin = async () => median((await inRow(12)).slice(5));

/** A wrong password on `salt:key`: a hook that leaves it alone, and then three readings. */
function refusalInSteps() {
  const salt = "0123456789abcdef".repeat(2);
  const old = `${salt}:${scryptSync("a", salt, 64).toString("hex")}`;
  const previous = { verify: () => undefined };
  return async (options) => {
    const { valid } = await verifyAndUpgrade("b", old, { ...options, previous });
    if (valid) throw new Error("a wrong password was taken");
  };
}

/** A right password on an old hash, and then its upgrade. */
const upgradeOf = (old) => async (options) => {
  const { upgraded } = await verifyAndUpgrade("a", old, options);
  if (!upgraded) throw new Error("a hash was not upgraded");
};

function pbkdf2InSteps() {
  const key = pbkdf2Sync("a", "salt", 100_000, 32, "sha256").toString("hex");
  return upgradeOf(`pbkdf2:sha256:100000$salt$${key}`);
}

const bcryptInSteps = () => upgradeOf(bcrypt.hashSync("a", 10));

/** Offers `load` times the capacity for `logins`, which take turns. The same one may be listed again. */
async function overload(logins, load, { settings, optionsOf, failure }) {
  let calls = 0;
  const next = () => logins[calls++ % logins.length];
  const capacity = await capacityOf(() => next()());
  configure(settings);
  const kinds = [...new Set(logins)];
  const call = (login = next()) =>
    login(optionsOf()).then(
      () => kinds.indexOf(login),
      (error) => (failure.test(`${error.name} ${error.code}`) ? "failed" : Promise.reject(error)),
    );
  const { timesOf, shareOf } = await offer(load * capacity, call);
  // More of the cheap logins get in, so what was used is measured against the mix that was answered.
  configure({ maxQueue: undefined });
  const answered = load * capacity * (1 - shareOf("failed"));
  const firstPart = shareOf(0) / (1 - shareOf("failed"));
  const isFirst = (n) => Math.floor((n + 1) * firstPart) > Math.floor(n * firstPart);
  const used = answered / (await capacityOf(() => (isFirst(calls++) ? kinds[0] : kinds.at(-1))()));
  const partOf = (login) => logins.filter((each) => each === login).length / logins.length;
  const shares = kinds.map((login, i) => shareOf(i) / partOf(login));
  const slowest = percentile(timesOf("failed"), 0.99).toFixed(0);
  const rest =
    kinds.length > 1
      ? `of each kind, ${shares.map(percent).join(" and ")} get in`
      : `the rest fail in ${slowest} ms at p99`;
  const fairness = Math.min(...shares) / Math.max(...shares);
  return {
    result: `${percent(used)} of capacity succeeds; ${rest}`,
    isUnderFloor: used < OVERLOAD_FLOORS.used || fairness < OVERLOAD_FLOORS.fairness,
  };
}

/** Logins while long calls are under way, from a moment after those start. */
async function beside(count, N, p) {
  const alone = await warmLogin();
  const controller = new AbortController();
  const { signal } = controller;
  const long = Array.from({ length: count }, () => scrypt("a", "b", N, 8, p, 32, { signal }));
  const ended = Promise.allSettled(long);
  const times = await inRow(4, 100);
  controller.abort();
  await ended;
  return `the slowest of four takes ${(Math.max(...times) / alone).toFixed(1)} times as long as one alone`;
}

const atOnce = (count, call) => Promise.all(Array.from({ length: count }, () => call()));

async function loopDuring(count, call) {
  const delay = monitorEventLoopDelay({ resolution: 5 });
  delay.enable();
  await sleep(20);
  const before = performance.eventLoopUtilization();
  await atOnce(count, call);
  const busy = performance.eventLoopUtilization(before).utilization;
  delay.disable();
  return { busy, stopMs: delay.max / 1e6 - 5 };
}

/** A process's first burst also compiles and checks the kernel, and starts the workers. */
async function burst(count, call) {
  const bursts = [];
  while (bursts.length < 6) bursts.push(await loopDuring(count, call));
  const [first, ...later] = bursts;
  const [busy, stopMs] = ["busy", "stopMs"].map((name) => median(later.map((each) => each[name])));
  const inWords = (each) =>
    `${percent(each.busy)} busy, and stops for ${each.stopMs.toFixed(0)} ms`;
  return {
    result: `the event loop is ${inWords({ busy, stopMs })}; in a first burst, ${inWords(first)}`,
    isUnderFloor:
      busy > LOOP_CEILINGS.busy || Math.max(stopMs, first.stopMs) > LOOP_CEILINGS.stopMs,
  };
}

async function smallAfterLarge() {
  const native = () => promisify(nodeScrypt)("a", "staticSalt123", 32, { N: 1024 });
  const ratios = [];
  for (let round = 0; round < 11; round++) {
    await atOnce(8, () => hash("a"));
    const ours = await timed(() => atOnce(200, () => hashPassword("a")));
    ratios.push((await timed(() => atOnce(200, native))) / ours);
  }
  return `${median(ratios).toFixed(2)} times node:crypto's speed`;
}

async function aborts() {
  const times = [];
  for (const count of [8000, 32_000]) {
    const controllers = Array.from({ length: count }, () => new AbortController());
    const calls = Promise.allSettled(controllers.map(({ signal }) => logIn({ signal })));
    await sleep(0);
    times.push(
      await timed(() => controllers.map((controller) => controller.abort("gone")) && calls),
    );
  }
  const [few, many] = times.map((ms) => ms.toFixed(0));
  return {
    result: `8,000 take ${few} ms, and 32,000 take ${many} ms`,
    isUnderFloor: many > 8 * few,
  };
}

const LIMITS = {
  "each with a deadline of 1 s": {
    optionsOf: () => ({ signal: AbortSignal.timeout(1000) }),
    failure: /TimeoutError/,
  },
  "with `maxQueue: 16`": { settings: { maxQueue: 16 }, optionsOf: () => ({}), failure: /BUSY/ },
};

const SHORT = {
  "each with a deadline of 0.5 s": {
    optionsOf: () => ({ signal: AbortSignal.timeout(500) }),
    failure: /TimeoutError/,
  },
};

const BOTH = {
  "with both": {
    ...LIMITS["each with a deadline of 1 s"],
    settings: { maxQueue: 16 },
    failure: /TimeoutError|BUSY/,
  },
};

/** A row for each kind of limit, on the logins that `make` gives. */
const overloads = (name, load, make, limits = LIMITS) =>
  Object.fromEntries(
    Object.entries(limits).map(([how, limit]) => [
      `${name} at ${load} times capacity, ${how}`,
      () => overload(make(), load, limit),
    ]),
  );

const aFifthOn = (name, make) =>
  overloads(`Logins, and a fifth on ${name},`, 2, () => [...Array(4).fill(logIn), make()], {
    ...LIMITS,
    ...BOTH,
  });

const TRAFFIC = {
  ...overloads("Logins", 3, () => [logIn], { ...LIMITS, ...SHORT }),
  ...overloads("Wrong passwords on `salt:key`, after a hook,", 3, () => [refusalInSteps()]),
  ...overloads("Upgrades from PBKDF2", 3, () => [pbkdf2InSteps()]),
  ...aFifthOn("bcrypt", bcryptInSteps),
  ...aFifthOn("PBKDF2", pbkdf2InSteps),
  "Logins beside one call with N=2^15, p=256": () => beside(1, 2 ** 15, 256),
  "Logins beside three calls with N=2^20": () => beside(3, 2 ** 20, 1),
  "20 upgrading logins at once on bcrypt of cost 10": () => burst(20, bcryptInSteps()),
  "100 Argon2id hashes at once, at 19 MiB": () =>
    burst(100, () => argon2.hash("a", { memoryCost: 19456, timeCost: 2, parallelism: 1 })),
  "200 `hashPassword` calls at once, straight after large jobs": smallAfterLarge,
  "Aborting waiting calls": aborts,
};

const [name] = process.argv.slice(2);
const found = name && (await TRAFFIC[name]());
const output = found && {
  ...(found.result ? found : { result: found }),
  backend: configure().backend,
};
console.log(JSON.stringify(output ?? Object.keys(TRAFFIC)));
