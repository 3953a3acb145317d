// Runs one kind of traffic, named on the command line, and prints its result as JSON. With no name,
// it lists them.
import { pbkdf2Sync, scryptSync } from "node:crypto";
import { monitorEventLoopDelay } from "node:perf_hooks";
import bcrypt from "bcryptjs";
import { configure, hashSync, scrypt, verify } from "uniscrypt";
import { verifyAndUpgrade } from "uniscrypt/migrate";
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

/** A right password on PBKDF2, and then its upgrade. */
function upgradeInSteps() {
  const key = pbkdf2Sync("a", "salt", 100_000, 32, "sha256").toString("hex");
  return async (options) => {
    const { upgraded } = await verifyAndUpgrade("a", `pbkdf2:sha256:100000$salt$${key}`, options);
    if (!upgraded) throw new Error("a hash was not upgraded");
  };
}

async function overload(login, settings, optionsOf, failure) {
  const capacity = await capacityOf(login);
  configure(settings);
  const call = () =>
    login(optionsOf()).then(
      () => "ok",
      (error) => (failure.test(`${error.name} ${error.code}`) ? "failed" : Promise.reject(error)),
    );
  const { perSecond, timesOf } = await offer(3 * capacity, call);
  const slowest = percentile(timesOf("failed"), 0.99).toFixed(0);
  return `${percent(perSecond / capacity)} of capacity succeeds; the rest fail in ${slowest} ms at p99`;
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

async function seldom(settings) {
  configure(settings);
  const warm = await warmLogin();
  return `${(median(await inRow(5, 10_000)) / warm).toFixed(2)} times as long as a warm call`;
}

async function bcryptBurst() {
  const old = bcrypt.hashSync("a", 10);
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await sleep(10);
  const results = await Promise.all(Array.from({ length: 20 }, () => verifyAndUpgrade("a", old)));
  if (!results.every(({ upgraded }) => upgraded)) throw new Error("a hash was not upgraded");
  return `the event loop stops for ${(delay.max / 1e6).toFixed(0)} ms at most`;
}

const deadline = () => ({ signal: AbortSignal.timeout(1000) });

/** Both kinds of overload, for the login that `make` gives. */
const overloads = (name, make) => ({
  [`${name} at three times capacity, each with a deadline of 1 s`]: () =>
    overload(make(), {}, deadline, /TimeoutError/),
  [`${name} at three times capacity, with \`maxQueue: 16\``]: () =>
    overload(make(), { maxQueue: 16 }, () => ({}), /BUSY/),
});

const TRAFFIC = {
  ...overloads("Logins", () => logIn),
  ...overloads("Wrong passwords on `salt:key`, after a hook,", refusalInSteps),
  ...overloads("Upgrades from PBKDF2", upgradeInSteps),
  "Logins beside one call with N=2^15, p=256": () => beside(1, 2 ** 15, 256),
  "Logins beside three calls with N=2^20": () => beside(3, 2 ** 20, 1),
  "One login every 10 s": () => seldom({}),
  "One login every 10 s, with `idleTimeout: 60000`": () => seldom({ idleTimeout: 60_000 }),
  "20 logins at once on bcrypt of cost 10": bcryptBurst,
};

const [name] = process.argv.slice(2);
const output = name && { result: await TRAFFIC[name](), backend: configure().backend };
console.log(JSON.stringify(output ?? Object.keys(TRAFFIC)));
