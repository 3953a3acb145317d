// Prints every benchmark, or those whose work and host match the pattern given.
// With --write, it runs those that are in docs/performance.md, and renews them there.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { CHOICE_HEADER, choice } from "./choices.js";
import { checkBackend, compare, firstCalls } from "./compare.js";
import { driveExpress } from "./express.js";
import { closeHosts, HOST_CALLS, versions } from "./hosts.js";
import { CHOICES, COLD_ROWS, EXPRESS_FLOOR, FRESH_STARTS, MOST_SPREAD, TABLES } from "./rows.js";
import { driveServers } from "./server.js";
import { percent } from "./traffic.js";

const [argument] = process.argv.slice(2);
const wanted = new RegExp(argument === "--write" ? "^choice|Express" : (argument ?? ""));
const lines = [];
const misses = [];

const print = console.log;

/** Prints a line that the manual has too. */
function publish(line) {
  lines.push(line);
  print(line);
}

/**
 * Shows the lines of a measurement. A shared machine can slow down in the middle of one, so a floor
 * counts as missed only if it is missed three times running. The figures shown are always the first.
 */
async function measure(show, take) {
  const first = await take();
  for (const line of first.lines) show(line);
  let missed = first.misses;
  for (let again = 0; again < 2 && missed.length; again++) {
    console.error(`Measuring again: ${missed.join("; ")}`);
    const next = await take();
    missed = missed.filter((miss) => next.misses.includes(miss));
  }
  misses.push(...missed);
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
  await closeHosts();
  return {
    lines: [`| ${title} | ${host} | ${peer} | ${cells(warm)} | ${cells(first)} |`],
    misses: Object.entries({ [kind]: warm, first })
      .filter(([name, result]) => result?.ratio < floors[name])
      .map(([name]) => `${title}, ${host}: ${name} < ${floors[name]}`),
  };
}

async function freshStarts([title, host, work]) {
  const medians = [];
  for (let start = 0; start < 10; start++) {
    const samples = await HOST_CALLS[host]("warm", work, ["uniscrypt"], 15);
    medians.push(compare(samples, [], host).ours);
  }
  await closeHosts();
  const [least, most] = [Math.min(...medians), Math.max(...medians)];
  return {
    lines: [
      `| ${title} | ${host} | ${least.toFixed(0)} | ${most.toFixed(0)} | ${percent(most / least - 1)} |`,
    ],
    misses: most / least > MOST_SPREAD ? [`${title}, ${host}: fresh starts differ`] : [],
  };
}

async function expressRows() {
  const rows = await driveExpress();
  return {
    lines: rows.map(
      ({ library, perSecond, p99, mib }) =>
        `| \`${library}\` | ${[perSecond, p99, mib].map((n) => n.toFixed(0)).join(" | ")} |`,
    ),
    misses: rows[0].perSecond < EXPRESS_FLOOR * rows[1].perSecond ? ["an Express login"] : [],
  };
}

const run = (...args) => JSON.parse(execFileSync(process.execPath, args));

function runOnKernel(...args) {
  const result = run(...args);
  checkBackend(result);
  return result;
}

for (const [heading, rows] of Object.entries(CHOICES)) {
  for (const line of [`### ${heading}\n`, ...CHOICE_HEADER]) publish(line);
  for (const each of rows.filter(([title, host]) => wanted.test(`choice: ${title}, ${host}`))) {
    await measure(publish, () => choice(each));
  }
  publish("");
}

if (wanted.test("an Express login")) {
  publish("### An Express login on bcrypt of cost 10\n");
  publish("| Import | Logins a second | p99 of `/health` meanwhile, ms | Resident MiB |");
  publish("| --- | --: | --: | --: |");
  await measure(publish, expressRows);
  publish("");
}

try {
  for (const [title, rows] of Object.entries(TABLES)) {
    print(`### ${title}\n`);
    print("| Work | Host | Peer | Warm, ms | Ratio | First call, ms | Ratio |");
    print("| --- | --- | --- | --: | --: | --: | --: |");
    for (const each of rows)
      if (wanted.test(each.slice(0, 2).join(", "))) await measure(print, () => row(each));
    print("");
  }
  print("### A quiet server\n");
  print("| Work | Host | Peer | After 20 idle seconds, ms | Ratio | First call, ms | Ratio |");
  print("| --- | --- | --- | --: | --: | --: | --: |");
  for (const each of COLD_ROWS) {
    if (wanted.test(`quiet: ${each.slice(0, 2).join(", ")}`))
      await measure(print, () => row(each, "quiet"));
  }
  print("");
  if (wanted.test("fresh starts")) {
    print("### Ten fresh starts, once warm\n");
    print("| Work | Host | Fastest, ms | Slowest, ms | Difference |");
    print("| --- | --- | --: | --: | --: |");
    for (const each of FRESH_STARTS) await measure(print, () => freshStarts(each));
    print("");
  }
} finally {
  await closeHosts();
}

if (wanted.test("a login server")) {
  const servers = await driveServers();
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
    await measure(print, () => {
      const { result, isUnderFloor } = runOnKernel("bench/mixed.js", traffic);
      return { lines: [`| ${traffic} | ${result} |`], misses: isUnderFloor ? [traffic] : [] };
    });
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
`);
}

publish(`Measured on ${cpus().length} cores of ${cpus()[0].model}, with ${versions().join(", ")}.`);

if (argument === "--write") {
  const figures = /(?<=<!-- figures -->\n).*(?=\n<!-- \/figures -->)/s;
  const page = readFileSync("docs/performance.md", "utf8");
  writeFileSync("docs/performance.md", page.replace(figures, lines.join("\n")));
}

for (const miss of misses) console.error(`Under its floor: ${miss}`);
if (misses.length) process.exitCode = 1;
