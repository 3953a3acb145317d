// Runs one kind of traffic, named on the command line, and prints its result as JSON. With no name,
// it lists them.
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

async function overload(settings, optionsOf, failure) {
  const capacity = await capacityOf(logIn);
  configure(settings);
  const call = () =>
    logIn(optionsOf()).then(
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

const TRAFFIC = {
  "Three times capacity, each with `AbortSignal.timeout(1000)`": () =>
    overload({}, () => ({ signal: AbortSignal.timeout(1000) }), /TimeoutError/),
  "Three times capacity, with `maxQueue: 16`": () => overload({ maxQueue: 16 }, () => ({}), /BUSY/),
  "Logins beside one call with N=2^15, p=256": () => beside(1, 2 ** 15, 256),
  "Logins beside three calls with N=2^20": () => beside(3, 2 ** 20, 1),
  "One login every 10 s": () => seldom({}),
  "One login every 10 s, with `idleTimeout: 60000`": () => seldom({ idleTimeout: 60_000 }),
  "20 logins at once on bcrypt of cost 10": bcryptBurst,
};

const [name] = process.argv.slice(2);
const output = name && { result: await TRAFFIC[name](), backend: configure().backend };
console.log(JSON.stringify(output ?? Object.keys(TRAFFIC)));
