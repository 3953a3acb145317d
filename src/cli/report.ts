/** What `inspect` found, for a person to read. */
import type { Report } from "./inspect.ts";

function table({ groups }: Report): string[] {
  const rows = [
    ["Count", "Rehash", "Layout", "Costs", "Read by"],
    ...groups.map((g) => [`${g.count}`, `${g.needRehash}`, g.layout, g.costs, g.readBy]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column < 2 ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}

/** The report as text. */
export function describe(report: Report): string {
  const { total, readable, needRehash, noPassword, unreadable, overLimit, problems } = report;
  const more = unreadable + overLimit - problems.length;
  const paragraphs = [
    report.groups.length ? table(report) : [],
    [
      ...problems.map(({ line, message }) => `Line ${line}: ${message}`),
      ...(more ? [`And ${more} more.`] : []),
    ],
    [
      ...(report.headerLine ? [`Line ${report.headerLine} was taken for a header.`] : []),
      `Of ${total}: ${readable} readable (${needRehash} to rehash), ${noPassword} with no password, ${unreadable} unreadable, ${overLimit} over a limit.`,
    ],
  ];
  return paragraphs.flatMap((lines) => (lines.length ? lines.join("\n") : [])).join("\n\n");
}
