/** What `inspect` found, as data and for a person to read. */

import type { CommandPolicy } from "../policy.ts";
import { plain } from "../terminal.ts";

/** The hashes of one layout and cost. */
export type Group = {
  layout: string;
  costs: string;
  /** The function that reads them, and any setting that it needs. */
  readBy: string;
  count: number;
  needRehash: number;
  /** How many would be weaker after an upgrade to default costs that nobody has chosen. */
  weakened: number;
  /** How many `wrap` would wrap. */
  wrappable: number;
  /** Whether the hashes do not record their algorithm or costs, so that these are a guess. */
  assumed: boolean;
  /** The length of their keys, where a stated layout fits any length. */
  keyBytes?: number;
  /** For a stated layout: the look of their keys, after the name of any algorithm that they hold. */
  look?: string;
  /** Why `wrap` leaves them alone, if they are of a kind that it could wrap. */
  notWrapped?: string;
};

/** Where a value is. In JSON, where one line may hold every user, the record is counted too. */
export type Place = { line: number; record?: number };

/** The unreadable values of one look, and where the first is. */
export type Look = Place & { look: string; count: number };

/** What `inspect` finds. `--json` prints it as it is. */
export type Report = {
  /** The values read, which are `readable`, `noPassword`, `unreadable` or `overLimit`. */
  total: number;
  readable: number;
  needRehash: number;
  weakened: number;
  /** How many are wrapped, whether or not they can be read, and how many more could be. */
  wrapped: number;
  wrappable: number;
  noPassword: number;
  unreadable: number;
  overLimit: number;
  /** The line that was taken for the columns' names, if any was. */
  headerLine: number | null;
  groups: Group[];
  /** The first of those that are unreadable or over a limit. */
  problems: (Place & { code: string; message: string })[];
  /** All that are unreadable, by their look. */
  looks: Look[];
  /** Each reason why the total may not be the number of users, or the input may be read otherwise. */
  notes: string[];
  /** For more than a single column: the format, the column taken, and others that hold hashes. */
  format?: string;
  column?: string;
  otherColumns?: string[];
};

/** The layout of users who are still as Firebase exported them. */
export const FIREBASE_EXPORT = "Firebase export";

const FIREBASE_NOTE = [
  "Firebase's users are readable once fromFirebase has joined each hash and salt. Its exports leave out",
  "the hashes of users who were imported under another algorithm, who count here as having no password.",
];

const ASSUMED_NOTE = [
  "? These hashes do not record their algorithm or costs. If the guess is wrong, every such user is",
  "  refused. Confirm it with one known password: uniscrypt identify '<hash>'",
];

const PROVE_NOTE = [
  "No hash records a pepper, or what was done to the password first, as when bcrypt is given its SHA-256.",
  "So prove one known password for every kind, with or without a ?: uniscrypt identify '<hash>'",
];

const HASHER_NOTE = [
  "createHasher, from uniscrypt/hasher, reads and upgrades these under one policy. They were counted against",
  "scrypt: for another algorithm, pass --algorithm or --policy.",
];

/** Whether a stated layout also fits hashes of another look. identify has proved only one. */
const hasOtherLooks = ({ layout, look }: Group, groups: Group[]): boolean =>
  !!look && groups.some((other) => other.layout === layout && other.look && other.look !== look);

const nameOf = (group: Group, groups: Group[]): string =>
  hasOtherLooks(group, groups) ? `${group.layout}, as ${plain(group.look ?? "")}` : group.layout;

function remarks(report: Report, policy?: CommandPolicy): string[] {
  const { format, column, otherColumns, headerLine, groups, weakened, wrapped, wrappable, notes } =
    report;
  return [
    ...(groups.some(({ assumed }) => assumed) ? ASSUMED_NOTE : []),
    ...(groups.some(({ needRehash, layout }) => needRehash && layout !== FIREBASE_EXPORT)
      ? PROVE_NOTE
      : []),
    ...(!policy?.stated && groups.some(({ needRehash }) => needRehash) ? HASHER_NOTE : []),
    ...(groups.some((group) => hasOtherLooks(group, groups))
      ? [
          "One layout fits keys of several lengths or looks, which other recipes may have made: prove each.",
        ]
      : []),
    ...(weakened
      ? [
          `An upgrade to the default costs would weaken ${weakened} of these: choose ${policy?.algorithm.costOptions ?? "N, r and p"}.`,
        ]
      : []),
    ...(wrapped || wrappable ? [`Wrapped: ${wrapped}. Could be wrapped: ${wrappable}.`] : []),
    ...groups.flatMap((group) =>
      group.notWrapped
        ? `Not to be wrapped: ${group.count} of ${nameOf(group, groups)}. For each, ${group.notWrapped}.`
        : [],
    ),
    ...(format ? [`Read as ${format}. The hashes were taken from ${column}.`] : []),
    ...(otherColumns?.length
      ? [`Hashes are also in ${otherColumns.join(" and ")}: see --column.`]
      : []),
    ...(groups.some(({ layout }) => layout === FIREBASE_EXPORT) ? FIREBASE_NOTE : []),
    ...(headerLine ? [`Line ${headerLine} was taken for a header.`] : []),
    ...notes,
  ];
}

/** Rows as aligned text. The first `numbers` columns are set to the right. */
function aligned(rows: string[][], numbers: number): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column < numbers ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}

const placeOf = ({ line, record }: Place): string =>
  `Line ${line}${record ? `, record ${record}` : ""}`;

/** Each message once, at the first place that has it. */
function problemLines({ problems }: Report): string[] {
  return [...new Set(problems.map(({ message }) => message))].map((message) => {
    const [first, ...others] = problems.filter((problem) => problem.message === message);
    return `${placeOf(first)}${others.length ? `, and ${others.length} like it` : ""}: ${message}`;
  });
}

function lookTable({ looks }: Report): string[] {
  const rows = looks.map((each) => [`${each.count}`, each.look, placeOf(each)]);
  return aligned([["Count", "Unreadable, by look", "First"], ...rows], 1);
}

function table({ groups }: Report): string[] {
  const rows = [
    ["Count", "Rehash", "Layout", "Costs", "Read by"],
    ...groups.map((g) => [
      `${g.count}`,
      `${g.needRehash}`,
      nameOf(g, groups) + (g.assumed ? " ?" : ""),
      g.keyBytes ? `${g.costs}, ${g.keyBytes}-byte key` : g.costs,
      g.readBy,
    ]),
  ];
  return aligned(rows, 2);
}

/** The report as text, under the policy that it was counted by. */
export function describe(report: Report, policy?: CommandPolicy): string {
  const { total, readable, needRehash, noPassword, unreadable, overLimit, problems } = report;
  const more = unreadable + overLimit - problems.length;
  const paragraphs = [
    report.groups.length ? table(report) : [],
    [...problemLines(report), ...(more ? [`And ${more} more.`] : [])],
    unreadable > 1 ? lookTable(report) : [],
    [
      ...remarks(report, policy),
      `Of ${total}: ${readable} readable (${needRehash} to rehash), ${noPassword} with no password, ${unreadable} unreadable, ${overLimit} over a limit.`,
    ],
  ];
  return paragraphs.flatMap((lines) => (lines.length ? lines.join("\n") : [])).join("\n\n");
}
