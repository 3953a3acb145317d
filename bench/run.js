// Prints every benchmark, or those whose work and host match the pattern given.
// With --write, it also renews the figures and the chart in docs/.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { chart, loadChart } from "./chart.js";
import { backendIn, closeHosts, HOST_CALLS, versions } from "./hosts.js";
import { COLD_ROWS, FRESH_STARTS, MOST_SPREAD, TABLES } from "./rows.js";
import { driveServers } from "./server.js";
import { median, percent } from "./traffic.js";

const [argument] = process.argv.slice(2);
const wanted = new RegExp(argument === "--write" ? "" : (argument ?? ""));
const lines = [];
const bars = [];
const misses = [];

function print(line) {
  lines.push(line);
  console.log(line);
}

function checkBackend({ backend }, expected = "wasm") {
  if (backend !== expected) throw new Error(`we ran on ${backend}, and not on ${expected}`);
}

/** Our median against the fastest peer's. Our samples come first, and all outputs must agree. */
function compare(samples, peers, host = "Node") {
  for (const sample of samples[0]) checkBackend(sample, backendIn(host));
  if (new Set(samples.flat().map(({ output }) => output)).size !== 1) {
    throw new Error(`the results of ${peers} differ from ours`);
  }
  const [ours, ...others] = samples.map((each) => median(each.map(({ ms }) => ms)));
  const theirs = Math.min(...others);
  return { ours, theirs, ratio: theirs / ours, peer: peers[others.indexOf(theirs)] };
}

async function firstCalls(call, work, names) {
  const samples = names.map(() => []);
  for (let round = 0; round < (work.firsts ?? Math.min(work.rounds ?? 9, 9)); round++) {
    for (const [i, name] of names.entries()) samples[i].push(await call("first", work, name));
  }
  return samples;
}

const times = ({ ours, theirs }) => `${ours.toFixed(0)} / ${theirs.toFixed(0)}`;
const cells = (result) => (result ? `${times(result)} | ${result.ratio.toFixed(2)}` : "| ");

/** `kind` is `warm`, or `quiet` for calls after a pause. First calls stand beside either. */
async function row([title, host, work, peers, floors = {}], kind = "warm") {
  const call = HOST_CALLS[host];
  const names = ["uniscrypt", ...peers];
  const warm = compare(await call(kind, work, names, work.rounds ?? 9), peers, host);
  const first = work.warmOnly
    ? undefined
    : compare(await firstCalls(call, work, names), peers, host);
  const peer = [...new Set([warm.peer, first?.peer ?? warm.peer])].join(", then ");
  print(`| ${title} | ${host} | ${peer} | ${cells(warm)} | ${cells(first)} |`);
  for (const [name, result] of Object.entries({ [kind]: warm, first })) {
    if (result?.ratio < floors[name]) misses.push(`${title}, ${host}: ${name} < ${floors[name]}`);
  }
  await closeHosts();
  if (kind !== "warm") return;
  const label = `${title.replaceAll("`", "")}, ${host} · ${peer}`;
  bars.push({ label, warm: warm.ratio, first: first?.ratio });
}

async function freshStarts([title, host, work]) {
  const medians = [];
  for (let start = 0; start < 10; start++) {
    const samples = await HOST_CALLS[host]("warm", work, ["uniscrypt"], 15);
    medians.push(compare(samples, [], host).ours);
  }
  await closeHosts();
  const [least, most] = [Math.min(...medians), Math.max(...medians)];
  print(
    `| ${title} | ${host} | ${least.toFixed(0)} | ${most.toFixed(0)} | ${percent(most / least - 1)} |`,
  );
  if (most / least > MOST_SPREAD) misses.push(`${title}, ${host}: fresh starts differ`);
}

const run = (...args) => JSON.parse(execFileSync(process.execPath, args));

function runOnKernel(...args) {
  const result = run(...args);
  checkBackend(result);
  return result;
}

try {
  for (const [title, rows] of Object.entries(TABLES)) {
    print(`### ${title}\n`);
    print("| Work | Host | Peer | Warm, ms | Ratio | First call, ms | Ratio |");
    print("| --- | --- | --- | --: | --: | --: | --: |");
    for (const each of rows) if (wanted.test(each.slice(0, 2).join(", "))) await row(each);
    print("");
  }
  print("### A quiet server\n");
  print("| Work | Host | Peer | After 20 idle seconds, ms | Ratio | First call, ms | Ratio |");
  print("| --- | --- | --- | --: | --: | --: | --: |");
  for (const each of COLD_ROWS) {
    if (wanted.test(`quiet: ${each.slice(0, 2).join(", ")}`)) await row(each, "quiet");
  }
  print("");
  if (wanted.test("fresh starts")) {
    print("### Ten fresh starts, once warm\n");
    print("| Work | Host | Fastest, ms | Slowest, ms | Difference |");
    print("| --- | --- | --: | --: | --: |");
    for (const each of FRESH_STARTS) await freshStarts(each);
    print("");
  }
} finally {
  await closeHosts();
}

let servers;
if (wanted.test("a login server")) {
  servers = await driveServers();
  print("### A login server\n");
  print("| Server | Load | Sent a second | Logins a second | p99, ms | Refused | Timed out |");
  print("| --- | --: | --: | --: | --: | --: | --: |");
  for (const { name, load, sent, perSecond, p99, refused, timedOut } of servers) {
    const rates = [sent, perSecond].map((rate) => rate.toFixed(1));
    const cells = [
      name,
      `${load}×`,
      ...rates,
      p99?.toFixed(0) ?? "",
      percent(refused),
      percent(timedOut),
    ];
    print(`| ${cells.join(" | ")} |`);
  }
  print("");
}

if (wanted.test("mixed traffic")) {
  print("### Mixed traffic, on Node\n");
  print("| Traffic | Result |");
  print("| --- | --- |");
  for (const traffic of run("bench/mixed.js")) {
    const { result, isUnderFloor } = runOnKernel("bench/mixed.js", traffic);
    print(`| ${traffic} | ${result} |`);
    if (isUnderFloor) misses.push(traffic);
  }
  print("");
}

if (wanted.test("other figures")) {
  const site = compare(run("bench/site.js"), ["aprico-gen"]);
  const nostr = compare(run("bench/nostr.js"), ["@noble/hashes"]);
  const load = runOnKernel("bench/load.js");
  print(`### Other figures

- A site password on Node, warm, against aprico-gen: ${times(site)} ms, a ratio of ${site.ratio.toFixed(2)}.
- nostr-tools opening a NIP-49 key (N=2^16) on Node, warm, with the alias to \`uniscrypt/noble\` and without:
  ${times(nostr)} ms, a ratio of ${nostr.ratio.toFixed(2)}.
- Of 1,000 calls at N=2^14 started at once on Node, ${load.correct} were right. Peak RSS was ${load.rssMiB.toFixed(0)} MiB, and
  event-loop delay was ${load.p99Ms.toFixed(1)} ms at p99.

Measured on ${cpus().length} cores of ${cpus()[0].model}, with ${versions().join(", ")}.`);
}

if (argument === "--write") {
  const figures = /(?<=<!-- figures -->\n).*(?=\n<!-- \/figures -->)/s;
  const page = readFileSync("docs/performance.md", "utf8");
  writeFileSync("docs/performance.md", page.replace(figures, lines.join("\n")));
  writeFileSync("docs/performance.svg", chart(bars));
  writeFileSync("docs/load.svg", loadChart(servers));
}

for (const miss of misses) console.error(`Under its floor: ${miss}`);
if (misses.length) process.exitCode = 1;
