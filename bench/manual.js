// Turns results into the tables of the manual, and puts those in their pages.
import { readFileSync, writeFileSync } from "node:fs";
import { BURST, README_ROWS } from "./rows.js";

/** An aligned Markdown table, whose first `words` columns are text and whose others are numbers. */
export function table(words, header, rows) {
  const widths = header.map((_, i) => Math.max(3, ...[header, ...rows].map((r) => r[i].length)));
  const rule = widths.map((width, i) => (i < words ? "-" : ":").padStart(width, "-"));
  const pad = (cell, i) => (i < words ? cell.padEnd(widths[i]) : cell.padStart(widths[i]));
  return [header, rule, ...rows].map((cells) => `| ${cells.map(pad).join(" | ")} |`).join("\n");
}

const ratio = (figure) => figure?.ratio.toFixed(figure.ratio < 1 ? 2 : 1) ?? "";
const pair = (numbers) => numbers?.map((number) => number.toFixed(0)).join(" / ") ?? "";

/** A column that no row fills is left out. */
export function choiceTable(results) {
  const ratios = ["Ratio", `${BURST} at once`, "After 20 idle seconds", "First call"];
  const header = ["Work", "Peer", "One call, ms", ...ratios, "Peak MiB"];
  const rows = results.map(({ title, host, peer, warm, burst, quiet, first, mib }) => [
    title,
    host === "Node" ? peer : `${peer}, on ${host}`,
    pair(warm && [warm.ours, warm.theirs]),
    ...[warm, burst, quiet, first].map(ratio),
    pair(mib),
  ]);
  const filled = (cells) => cells.filter((_, i) => rows.some((row) => row[i]));
  return table(2, filled(header), rows.map(filled));
}

export function readmeTable(results) {
  const ratios = [`${BURST} at once`, "One call", "First call"];
  const rows = README_ROWS.map(([title, peer, isAddon]) => {
    const { burst, warm, first, mib } =
      results.find((each) => each.title === title && each.peer === peer && each.host === "Node") ??
      {};
    const name = `\`${peer}\`${isAddon ? " (addon)" : ""}`;
    return [title, name, ...[burst, warm, first].map(ratio), pair(mib)];
  });
  return table(2, ["Algorithm", "Instead of", ...ratios, "MiB, ours / theirs"], rows);
}

/** Replaces what stands between a page's markers. */
export function renew(path, text) {
  const figures = /(?<=<!-- figures -->\n).*(?=<!-- \/figures -->)/s;
  const page = readFileSync(path, "utf8");
  if (!figures.test(page)) throw new Error(`${path} has no markers for its figures`);
  writeFileSync(
    path,
    page.replace(figures, () => `\n${text}\n\n`),
  );
}
