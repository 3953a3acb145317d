// The benchmarks that set us beside other libraries, or under load.
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { choice } from "./choices.js";
import { checkBackend, compare, firstCalls } from "./compare.js";
import { driveExpress } from "./express.js";
import { closeHosts, HOST_CALLS, versions } from "./hosts.js";
import { choiceTable, readmeTable, renew, table } from "./manual.js";
import { quietCalls } from "./quiet.js";
import {
  BURST,
  CHOICES,
  COLD_ROWS,
  EXPRESS_FLOOR,
  FRESH_STARTS,
  LOOP_CEILINGS,
  MOST_SPREAD,
  TABLES,
  USUAL_COSTS,
} from "./rows.js";
import { driveServers } from "./server.js";
import { median, percent } from "./traffic.js";

const print = console.log;
const failures = [];

function fail(message) {
  failures.push(message);
  console.error(message);
}

/** A measurement that throws fails the run, but does not end it. */
async function attempt(name, take) {
  try {
    return await take();
  } catch (error) {
    fail(`${name} was not measured: ${error.message}`);
  } finally {
    await closeHosts();
  }
}

const times = ({ ours, theirs }) => `${ours.toFixed(0)} / ${theirs.toFixed(0)}`;
const cells = (result) => (result ? `${times(result)} | ${result.ratio.toFixed(2)}` : "| ");

/** `kind` is `warm`, or `quiet` for calls after a pause. First calls stand beside either. */
async function row([title, host, work, peers], kind = "warm") {
  const call = HOST_CALLS[host];
  const names = ["uniscrypt", ...peers];
  const warm = compare(await call(kind, work, names, work.rounds ?? 9), peers, host);
  const first = work.warmOnly
    ? undefined
    : compare(await firstCalls(call, work, names), peers, host);
  const peer = [...new Set([warm.peer, first?.peer ?? warm.peer])].join(", then ");
  print(`| ${title} | ${host} | ${peer} | ${cells(warm)} | ${cells(first)} |`);
}

async function freshStarts([title, host, work]) {
  const medians = [];
  for (let start = 0; start < 10; start++) {
    const samples = await HOST_CALLS[host]("warm", work, ["uniscrypt"], 15);
    medians.push(compare(samples, [], host).ours);
  }
  const [least, most] = [Math.min(...medians), Math.max(...medians)];
  print(
    `| ${title} | ${host} | ${least.toFixed(0)} | ${most.toFixed(0)} | ${percent(most / least - 1)} |`,
  );
  if (most / least > MOST_SPREAD) fail(`${title}, ${host}: fresh starts differ`);
}

async function expressTable() {
  console.error("An Express login");
  const results = await driveExpress();
  if (results[0].perSecond < EXPRESS_FLOOR * results[1].perSecond) {
    fail(`An Express login is under its floor of ${EXPRESS_FLOOR}`);
  }
  const header = ["Import", "Logins a second", "p99 of `/health` meanwhile, ms", "Resident MiB"];
  const rows = results.map(({ library, perSecond, p99, mib }) => [
    `\`${library}\``,
    ...[perSecond, p99, mib].map((n) => n.toFixed(0)),
  ]);
  return `### An Express login on bcrypt of cost 10\n\n${table(1, header, rows)}`;
}

function firstStops([title, , work]) {
  const stops = [1, BURST].map((calls) => {
    const samples = Array.from({ length: 5 }, () =>
      HOST_CALLS.Node("firstStop", { ...work, calls }),
    );
    for (const sample of samples) checkBackend(sample);
    return median(samples.map(({ stopMs }) => stopMs));
  });
  print(`| ${title} | ${stops.map((ms) => ms.toFixed(0)).join(" | ")} |`);
  if (Math.max(...stops) >= LOOP_CEILINGS.stopMs) fail(`${title}: the event loop stops too long`);
}

const run = (...args) => JSON.parse(execFileSync(process.execPath, args));

function runOnKernel(...args) {
  const result = run(...args);
  checkBackend(result);
  return result;
}

/** Prints the manual's figures, and resolves to them. */
async function manualRows(wanted) {
  const [sections, results] = [[], []];
  function publish(section) {
    sections.push(section);
    print(`${section}\n`);
  }
  for (const [heading, all] of Object.entries(CHOICES)) {
    const rows = all.filter(([title, host]) => wanted.test(`choice: ${title}, ${host}`));
    if (!rows.length) continue;
    const quiet = heading === USUAL_COSTS ? await quietCalls(rows) : new Map();
    const found = [];
    for (const each of rows) found.push(...(await choice(each, quiet.get(each), fail)));
    results.push(...found);
    publish(`### ${heading}\n\n${choiceTable(found)}`);
  }
  if (wanted.test("an Express login")) {
    await attempt("An Express login", async () => publish(await expressTable()));
  }
  await attempt("The hosts' versions", () =>
    publish(
      `Measured on ${cpus().length} cores of ${cpus()[0].model}, with\n${versions().join(", ")}.`,
    ),
  );
  return { sections, results };
}

/** Prints a table of the rows that match, if any do. Each prints its own line. */
async function section(heading, columns, rows, isWanted, take) {
  const nameOf = ([title, host]) => `${title}, ${host}`;
  const chosen = rows.filter((each) => isWanted(nameOf(each)));
  if (!chosen.length) return;
  print(`### ${heading}\n\n| ${columns.join(" | ")} |\n|${" --- |".repeat(columns.length)}`);
  for (const each of chosen) await attempt(nameOf(each), () => take(each));
  print("");
}

async function otherRows(wanted) {
  const matching = (prefix) => (name) => wanted.test(prefix + name);
  const columns = (kind) => [
    "Work",
    "Host",
    "Peer",
    `${kind}, ms`,
    "Ratio",
    "First call, ms",
    "Ratio",
  ];
  for (const [heading, rows] of Object.entries(TABLES)) {
    await section(heading, columns("Warm"), rows, matching(""), row);
  }
  const quietRow = (each) => row(each, "quiet");
  await section(
    "A quiet server",
    columns("After 20 idle seconds"),
    COLD_ROWS,
    matching("quiet: "),
    quietRow,
  );
  await section(
    "Ten fresh starts, once warm",
    ["Work", "Host", "Fastest, ms", "Slowest, ms", "Difference"],
    FRESH_STARTS,
    matching("fresh starts: "),
    freshStarts,
  );
  const onNode = Object.values(CHOICES)
    .flat()
    .filter(([, host, work]) => host === "Node" && !work.oneCallOnly);
  await section(
    "The event loop's longest stop",
    ["Work", "In a first call, ms", "In a first burst, ms"],
    onNode,
    matching("stops: "),
    firstStops,
  );
}

async function loginServer() {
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

async function mixedTraffic() {
  print("### Mixed traffic, on Node\n");
  print("| Traffic | Result |");
  print("| --- | --- |");
  for (const traffic of run("bench/mixed.js")) {
    await attempt(traffic, () => {
      const { result, isUnderFloor } = runOnKernel("bench/mixed.js", traffic);
      print(`| ${traffic} | ${result} |`);
      if (isUnderFloor) fail(`${traffic} misses its limit`);
    });
  }
  print("");
}

function otherFigures() {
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

/** Prints the benchmarks that match, and resolves to whether any failed or missed its floor. */
export async function againstPeers(wanted, shouldWrite) {
  const { sections, results } = await manualRows(wanted);
  if (shouldWrite) {
    renew("docs/performance.md", sections.join("\n\n"));
    renew("README.md", readmeTable(results));
  }
  await otherRows(wanted);
  const rest = {
    "a login server": loginServer,
    "mixed traffic": mixedTraffic,
    "other figures": otherFigures,
  };
  for (const [name, take] of Object.entries(rest)) if (wanted.test(name)) await attempt(name, take);
  if (failures.length) console.error(`\nWhat failed:\n${failures.join("\n")}`);
  return failures.length > 0;
}
