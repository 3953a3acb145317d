/** Exports that are not read. Each is refused by name, with the command that gives one that is. */
import { invalid, type UniscryptError } from "../../base/errors.ts";
import { isHashLike, namesPassword } from "./cells.ts";
import { firstLines } from "./text.ts";

/** For each client, the command that writes an export with one row a record. */
const COMMANDS = {
  psql: 'psql --csv --no-psqlrc -d app -c "SELECT id, password FROM users" > users.csv',
  mysql: 'mysql --batch -e "SELECT id, password FROM users" app > users.tsv',
  sqlite3: 'sqlite3 -csv -header app.db "SELECT id, password FROM users" > users.csv',
};

type Client = keyof typeof COMMANDS;

/** What to run instead, for a look that any of these clients may have printed. */
export const remedyFor = (...clients: Client[]): string =>
  `Run ${clients.map((client) => COMMANDS[client]).join(", or ")}`;

/** The error for a look that is not read. */
export const refusal = (look: string, ...clients: Client[]): UniscryptError =>
  invalid(`this looks like ${look}, which is not read. ${remedyFor(...clients)}`);

/** Whether a password's hash stands after its column's name, as where each field has a line. */
const hasNamedLine = (lines: string[], pattern: RegExp): boolean =>
  lines.some((line) => {
    const [, name = "", value = ""] = pattern.exec(line) ?? [];
    return namesPassword(name) && isHashLike(value.trim());
  });

/** A box of several columns whose second line is a row, where a header would be followed by a rule. */
function isBoxWithNoHeader([top, first = "", second = ""]: string[]): boolean {
  const hasHash = first.split("|").some((cell) => isHashLike(cell.trim()));
  return /^\+-+\+-[-+]*\+$/.test(top) && (hasHash || !second.startsWith("+-"));
}

/** With a hash on every line, a name such as `pass` is only some user's. */
const hasOnlyHashes = (lines: string[]): boolean =>
  lines.slice(1).every((line) => isHashLike(line.replace(/^[^|│,]*[|│,] ?"?/, "")));

const matching =
  (pattern: RegExp) =>
  (lines: string[]): boolean =>
    lines.some((line) => pattern.test(line));

const LOOKS: { name: string; clients: Client[]; test(lines: string[]): boolean }[] = [
  { name: "XML", clients: ["mysql"], test: ([first]) => /^\s*<\?xml/.test(first) },
  {
    name: "HTML or XML",
    clients: ["psql", "mysql", "sqlite3"],
    test: ([first]) => /^\s*<[!a-z][^@]*>/i.test(first),
  },
  {
    name: "the output of MySQL's \\G",
    clients: ["mysql"],
    test: matching(/^\*{9,} 1\. row \*{9,}$/),
  },
  {
    name: "the output of psql -x",
    clients: ["psql"],
    test: (lines) =>
      matching(/^[-+┌]?[-─]\[ \S+ 1 \]/)(lines) ||
      (hasNamedLine(lines, /^(\w+) *[|│,] ?"?([^|]*?)"?$/) && !hasOnlyHashes(lines)),
  },
  {
    name: "the output of sqlite3 -line",
    clients: ["sqlite3"],
    test: (lines) => /^ *\w+ = /.test(lines[0]),
  },
  { name: "a table with no header, from mysql -tN", clients: ["mysql"], test: isBoxWithNoHeader },
];

/** Throws if an export that starts so has a look that is not read. */
export function refuseByLook(head: string): void {
  const lines = firstLines(head).filter((line) => line.trim());
  const look = lines.length ? LOOKS.find(({ test }) => test(lines)) : undefined;
  if (look) throw refusal(look.name, ...look.clients);
}

/** Whether a tab or a line break stands after a backslash, which is how `INTO OUTFILE` escapes them. */
export const hasOutfileEscapes = (head: string): boolean => /(?<!\\)(\\\\)*\\[\t\r\n"]/.test(head);
