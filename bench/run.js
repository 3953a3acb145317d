// npm run bench -- [pattern]                     every benchmark, or those that match
// npm run bench -- --write                       those that the manual shows, which it renews
// npm run bench -- --against <commit> [pattern]  this tree beside an earlier one
import { parseArgs } from "node:util";

const { values, positionals } = parseArgs({
  options: { against: { type: "string" }, write: { type: "boolean" } },
  allowPositionals: true,
});
const isPaired = values.against !== undefined;
if (positionals.length > 1) throw new Error("give one pattern at most, in quotes");
if (values.write && (isPaired || positionals.length)) {
  throw new Error("--write renews every figure, so it takes no pattern and no --against");
}
const wanted = new RegExp(values.write ? "^choice|Express" : (positionals[0] ?? ""));

// A paired run needs none of the other hosts, so it does not load them.
const hasFailed = isPaired
  ? await (await import("./against.js")).against(values.against, wanted)
  : await (await import("./peers.js")).againstPeers(wanted, values.write);
if (hasFailed) process.exitCode = 1;
