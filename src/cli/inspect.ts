/** Counts what a column of stored hashes holds. It derives nothing, and keeps no hash. */
import { invalid, UniscryptError } from "../errors.ts";
import { readAny } from "../migrate/read.ts";
import { secrets } from "../scrypt/steps.ts";
import type { Settings } from "../stored/options.ts";
import { isCurrent } from "../stored/parse.ts";
import { meansNoPassword } from "../stored/unreadable.ts";
import { cellOf, eachLine, isFiller, isHeading } from "./column.ts";

/** The hashes of one layout and cost. */
export type Group = {
  layout: string;
  costs: string;
  /** The function that reads them, and any setting that it needs. */
  readBy: string;
  count: number;
  needRehash: number;
};

/** What `inspect` finds. `--json` prints it as it is. */
export type Report = {
  /** The values read, which are `readable`, `noPassword`, `unreadable` or `overLimit`. */
  total: number;
  readable: number;
  needRehash: number;
  noPassword: number;
  unreadable: number;
  overLimit: number;
  /** The line that was taken for the column's name, if any was. */
  headerLine: number | null;
  groups: Group[];
  /** The first of those that are unreadable or over a limit. */
  problems: { line: number; code: string; message: string }[];
};

/** A screenful. */
const MAX_PROBLEMS = 20;

/** Past this many, a layout's further costs are counted together, so that memory stays bounded. */
const MAX_GROUPS = 100;

/** A value that is a hash with other fields around it. */
const MORE_COLUMNS = /[\t|]|[,;]["']?(\$|\{|scrypt|pbkdf2|bcrypt|[\w+/]{20})|["'][,;]/;

/** The group of one hash, as a count of one. It throws if the hash cannot be checked. */
function classify(cell: string, settings: Settings): Group {
  const [secret, wipe] = secrets();
  try {
    const { layout, readings, stored, needs } = readAny(cell, settings, secret, { argon2: true });
    return {
      layout,
      costs: [...new Set(readings.map(({ costs }) => costs))].join(" or "),
      readBy: stored ? "verify" : `verifyAndUpgrade${needs ? ` with ${needs.setting}` : ""}`,
      count: 1,
      needRehash: stored && isCurrent(stored, settings) ? 0 : 1,
    };
  } finally {
    wipe();
  }
}

function addTo(groups: Map<string, Group>, one: Group): void {
  const hasRoom = groups.size < MAX_GROUPS || groups.has(`${one.layout} ${one.costs}`);
  const costs = hasRoom ? one.costs : "others";
  const key = `${one.layout} ${costs}`;
  const group = groups.get(key) ?? { ...one, costs, count: 0, needRehash: 0 };
  groups.set(key, group);
  group.count++;
  group.needRehash += one.needRehash;
}

/** Reads a column, and reports on it. `settings` are those that hashes should have. */
export async function inspect(
  input: AsyncIterable<Uint8Array>,
  settings: Settings,
): Promise<Report> {
  const groups = new Map<string, Group>();
  const counts = {
    total: 0,
    readable: 0,
    needRehash: 0,
    noPassword: 0,
    unreadable: 0,
    overLimit: 0,
  };
  const problems: Report["problems"] = [];
  let headerLine: number | null = null;

  function count(cell: string, line: number): void {
    try {
      const one = classify(cell, settings);
      addTo(groups, one);
      counts.readable++;
      counts.needRehash += one.needRehash;
    } catch (error) {
      if (!(error instanceof UniscryptError)) throw error;
      counts[error.code === "LIMIT_EXCEEDED" ? "overLimit" : "unreadable"]++;
      if (problems.length === MAX_PROBLEMS) return;
      const message = MORE_COLUMNS.test(cell)
        ? "the line seems to hold more than one column: export only that of the hashes"
        : error.message;
      problems.push({ line, code: error.code, message });
    }
  }

  await eachLine(input, (text, line) => {
    if (isFiller(text)) return;
    const cell = cellOf(text);
    if (!counts.total && !headerLine && isHeading(cell)) {
      headerLine = line;
      return;
    }
    counts.total++;
    if (meansNoPassword(cell)) counts.noPassword++;
    else count(cell, line);
  });

  // An export that failed must not pass for a table with nothing wrong in it.
  if (!counts.total) throw invalid("there are no hashes on standard input: send one a line");
  const sorted = [...groups.values()].sort((a, b) => b.count - a.count);
  return { ...counts, headerLine, groups: sorted, problems };
}
