// Pairs this tree with an earlier commit, on the manual's rows for Node.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { FEWEST_PAIRS, judge } from "./judge.js";
import { startPlayer } from "./player.js";
import { BURST, CHOICES } from "./rows.js";
import { median } from "./traffic.js";
import { buildAll, copyCommit, copyThisTree } from "./trees.js";

/** A quick row goes on for this long, and so gets more pairs. */
const ROW_MS = 30_000;

/** The time that a whole run may add for rows whose verdict is unsure, and the most for one row. */
const [SPARE_MS, ROW_SPARE_MS] = [120_000, 60_000];

class OlderFailed extends Error {}

/** One sample of each figure, from a new process for each tree. The two take turns call by call. */
export async function round(roots, work, isOlderFirst, skip) {
  const players = roots.map((root) => startPlayer(root, "uniscrypt", work));
  async function turn(...message) {
    const pair = [];
    isOlderFirst = !isOlderFirst;
    for (const i of isOlderFirst ? [0, 1] : [1, 0]) {
      pair[i] = await players[i].ask(...message).catch((error) => {
        throw i ? new OlderFailed(error.message) : error;
      });
    }
    if (pair[0].backend !== "wasm") throw new Error(`we ran on ${pair[0].backend}`);
    if (pair[0].output !== pair[1].output) throw new Error("the two trees give different keys");
    return pair;
  }
  const times = (pair) => pair.map(({ ms }) => ms);
  try {
    await Promise.all(players.map(({ ready }) => ready));
    const figures = { "first call, ms": times(await turn("first")) };
    // This starts the workers, and fills their batches.
    await turn("calls", work.oneCallOnly ? 1 : 8);
    if (!work.oneCallOnly) {
      const burst = await turn("calls", BURST);
      figures[`${BURST} at once, ms`] = times(burst);
      figures["peak MiB"] = burst.map(({ mib }) => mib);
    }
    await turn("calls", 1);
    const singles = [];
    while (singles.length < 3) singles.push(times(await turn("calls", 1)));
    figures["one call, ms"] = [0, 1].map((i) => median(singles.map((pair) => pair[i])));
    if (work.oneCallOnly) return { "one call, ms": figures["one call, ms"] };
    try {
      figures["after idle time, ms"] = times(await turn("idle"));
    } catch (error) {
      if (!(error instanceof OlderFailed)) throw error;
      skip(`its idle call: ${error.message}`);
    }
    return figures;
  } finally {
    await Promise.all(players.map((player) => player.stop()));
  }
}

const judgeRounds = (rounds) =>
  Object.keys(rounds[0]).map((figure) => {
    const [now, before] = [0, 1].map((i) => rounds.map((each) => each[figure][i]));
    return { figure, now: median(now), before: median(before), ...judge(now, before) };
  });

async function compareRows(roots, rows) {
  const notes = new Set();
  let [spareMs, isWorse, judged] = [SPARE_MS, false, 0];
  console.log("| Work | Figure | Now / before | Ratio | Spread | Pairs | Verdict |");
  console.log("| --- | --- | --: | --: | --: | --: | --- |");
  for (const [title, , work] of rows) {
    const skip = (why) => notes.add(`${title}: the older commit cannot run ${why}`);
    const rounds = [];
    const addRound = async () => rounds.push(await round(roots, work, rounds.length % 2, skip));
    try {
      const start = performance.now();
      while (rounds.length < FEWEST_PAIRS || performance.now() - start < ROW_MS) await addRound();
      const extra = performance.now();
      const hasTime = () => performance.now() - extra < Math.min(spareMs, ROW_SPARE_MS);
      const isUnsure = () => judgeRounds(rounds).some(({ verdict }) => verdict === "unsure");
      while (hasTime() && isUnsure()) await addRound();
      spareMs -= performance.now() - extra;
    } catch (error) {
      if (!(error instanceof OlderFailed)) throw error;
      skip(`this row: ${error.message}`);
      continue;
    }
    judged++;
    for (const { figure, now, before, ratio, low, high, verdict } of judgeRounds(rounds)) {
      const pair = `${now.toFixed(0)} / ${before.toFixed(0)}`;
      const spread = `${low.toFixed(2)} to ${high.toFixed(2)}`;
      const cells = [title, figure, pair, ratio.toFixed(2), spread, rounds.length, verdict];
      console.log(`| ${cells.join(" | ")} |`);
      isWorse ||= verdict === "worse";
    }
  }
  console.log("\nA ratio is now over before, so over 1 is a loss.");
  for (const note of notes) console.log(`Skipped. ${note}`);
  if (!judged) throw new Error("the older commit can run none of these rows");
  return isWorse;
}

/** Prints the rows whose titles match, and resolves to whether we are slower or larger in any. */
export async function against(commit, wanted) {
  const rows = Object.values(CHOICES)
    .flat()
    .filter(([title, host]) => host === "Node" && wanted.test(title));
  if (!rows.length) throw new Error(`no row's title matches ${wanted}`);
  const scratch = mkdtempSync(join(tmpdir(), "uniscrypt-"));
  const roots = ["new", "old"].map((name) => join(scratch, name));
  try {
    console.error(`Building this tree and ${commit}`);
    copyCommit(commit, roots[1]);
    copyThisTree(roots[0]);
    await buildAll(roots);
    return await compareRows(roots, rows);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
