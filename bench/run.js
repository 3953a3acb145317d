// Prints every benchmark, or those whose work and host match the pattern given.
// With --write, it also renews the figures and the chart in docs/.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { chart } from "./chart.js";
import { closeHosts, HOST_CALLS, versions } from "./hosts.js";
import { TABLES } from "./rows.js";

const [argument] = process.argv.slice(2);
const wanted = new RegExp(argument === "--write" ? "" : (argument ?? ""));
const lines = [];
const bars = [];

function print(line) {
  lines.push(line);
  console.log(line);
}

const median = (samples) => samples.map(({ ms }) => ms).sort((a, b) => a - b)[samples.length >> 1];

/** Our median against the fastest peer's. Our samples come first, and all outputs must agree. */
function compare(samples, peers) {
  if (new Set(samples.flat().map(({ output }) => output)).size !== 1) {
    throw new Error(`the results of ${peers} differ from ours`);
  }
  const [ours, ...others] = samples.map(median);
  const theirs = Math.min(...others);
  return { ours, theirs, ratio: theirs / ours, peer: peers[others.indexOf(theirs)] };
}

async function firstCalls(call, work, names) {
  const samples = names.map(() => []);
  for (let round = 0; round < Math.min(work.rounds ?? 9, 9); round++) {
    for (const [i, name] of names.entries()) samples[i].push(await call("first", work, name));
  }
  return samples;
}

const times = ({ ours, theirs }) => `${ours.toFixed(0)} / ${theirs.toFixed(0)}`;
const cells = (result) => (result ? `${times(result)} | ${result.ratio.toFixed(2)}` : "| ");

async function row([title, host, work, peers]) {
  const call = HOST_CALLS[host];
  const names = ["uniscrypt", ...peers];
  const warm = compare(await call("warm", work, names, work.rounds ?? 9), peers);
  const first = work.warmOnly ? undefined : compare(await firstCalls(call, work, names), peers);
  const peer = [...new Set([warm.peer, first?.peer ?? warm.peer])].join(", then ");
  print(`| ${title} | ${host} | ${peer} | ${cells(warm)} | ${cells(first)} |`);
  const label = `${title.replaceAll("`", "")}, ${host} · ${peer}`;
  bars.push({ label, warm: warm.ratio, first: first?.ratio });
}

const run = (script) => JSON.parse(execFileSync(process.execPath, [script]));

try {
  for (const [title, rows] of Object.entries(TABLES)) {
    print(`### ${title}\n`);
    print("| Work | Host | Peer | Warm, ms | Ratio | First call, ms | Ratio |");
    print("| --- | --- | --- | --: | --: | --: | --: |");
    for (const each of rows) if (wanted.test(each.slice(0, 2).join(", "))) await row(each);
    print("");
  }
} finally {
  await closeHosts();
}

if (wanted.test("other figures")) {
  const site = compare(run("bench/site.js"), ["aprico-gen"]);
  const load = run("bench/load.js");
  print(`### Other figures

- A site password on Node, warm, against aprico-gen: ${times(site)} ms, a ratio of ${site.ratio.toFixed(2)}.
- Of 1,000 calls at N=2^14 started at once on Node, ${load.correct} were right. Peak RSS was ${load.rssMiB.toFixed(0)} MiB, and
  event-loop delay was ${load.p99Ms.toFixed(1)} ms at p99.

Measured on ${cpus().length} cores of ${cpus()[0].model}, with ${versions().join(", ")}.`);
}

if (argument === "--write") {
  const figures = /(?<=<!-- figures -->\n).*(?=\n<!-- \/figures -->)/s;
  const page = readFileSync("docs/performance.md", "utf8");
  writeFileSync("docs/performance.md", page.replace(figures, lines.join("\n")));
  writeFileSync("docs/performance.svg", chart(bars));
}
