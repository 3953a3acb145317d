// Turns samples into ratios, once they have been checked.
import { backendIn } from "./hosts.js";
import { median } from "./traffic.js";

export function checkBackend({ backend }, expected = "wasm") {
  if (backend !== expected) throw new Error(`we ran on ${backend}, and not on ${expected}`);
}

/** Our median against the fastest peer's. Our samples come first, and all outputs must agree. */
export function compare(samples, peers, host = "Node") {
  for (const sample of samples[0]) checkBackend(sample, backendIn(host));
  if (new Set(samples.flat().map(({ output }) => output)).size !== 1) {
    throw new Error(`the results of ${peers} differ from ours`);
  }
  const [ours, ...others] = samples.map((each) => median(each.map(({ ms }) => ms)));
  const theirs = Math.min(...others);
  return { ours, theirs, ratio: theirs / ours, peer: peers[others.indexOf(theirs)] };
}

/** Each entrant's first calls, each in a new process, page or isolate. */
export async function firstCalls(call, work, names) {
  const samples = names.map(() => []);
  for (let round = 0; round < (work.firsts ?? Math.min(work.rounds ?? 9, 9)); round++) {
    for (const [i, name] of names.entries()) samples[i].push(await call("first", work, name));
  }
  return samples;
}
