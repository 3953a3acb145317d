// Starts 1,000 calls at once, and prints the peak memory and the event-loop delay as JSON.
import crypto from "node:crypto";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { promisify } from "node:util";
import { configure, scrypt } from "uniscrypt";

const salts = Array.from({ length: 1000 }, (_, i) => `salt ${i}`);
const delay = monitorEventLoopDelay({ resolution: 1 });
delay.enable();
const keys = await Promise.all(salts.map((salt) => scrypt("password", salt, 2 ** 14, 8, 1, 32)));
delay.disable();
const rssMiB = process.resourceUsage().maxRSS / 1024;

const expected = await Promise.all(salts.map((s) => promisify(crypto.scrypt)("password", s, 32)));
const correct = expected.filter((key, i) => key.equals(keys[i])).length;
if (correct < salts.length) throw new Error(`only ${correct} keys were right`);
console.log(
  JSON.stringify({
    backend: configure().backend,
    correct,
    rssMiB,
    p99Ms: delay.percentile(99) / 1e6,
  }),
);
