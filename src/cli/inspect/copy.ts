/** The `COPY` blocks of a dump from PostgreSQL. */
import { invalid } from "../../base/errors.ts";
import type { Tables } from "./tables.ts";
import { damaged, eachLine, type Text } from "./text.ts";

const START = /^COPY (.+?) (?:\((.*)\) )?FROM stdin;?\s*$/i;

const SQL = /^\s*(--|\/\*|\\[a-z]|(SET|SELECT|BEGIN|PRAGMA|DROP|CREATE|ALTER|COPY|INSERT)\b)/i;
const DUMP = /^(-- (PostgreSQL|MySQL|MariaDB) .*dump|COPY .* FROM stdin|INSERT INTO .* VALUES)/im;

/** Whether a text that starts so is a dump in SQL. */
export const isDump = (head: string): boolean => SQL.test(head) && DUMP.test(head);

const unquoted = (name: string): string => name.replaceAll('"', "").trim();

/** Reads every block, each as a table of its own. */
export async function readDump(text: Text, tables: Tables): Promise<string> {
  let blocks = 0;
  let block = undefined as
    | { line: number; name: string; names?: string[]; addRow?: ReturnType<Tables["ofRows"]> }
    | undefined;

  const lastLine = await eachLine(text, (content, line) => {
    if (!block) {
      const [, name, names] = START.exec(content) ?? [];
      if (name) block = { line, name: unquoted(name), names: names?.split(",").map(unquoted) };
    } else if (content.trimEnd() === "\\.") {
      block = undefined;
      blocks++;
    } else {
      // A tab or a line break in a value is written as an escape.
      const cells = content.split("\t");
      const { names, name } = block;
      const header = names && { line: block.line, names };
      block.addRow ??= tables.ofRows((names ?? cells).length, header, name);
      block.addRow(cells, line);
    }
  });
  if (block) throw damaged(lastLine, `the COPY block from line ${block.line} does not end`);
  if (!blocks) throw invalid("the dump has no COPY block, and INSERTs are not read: export CSV");
  return "a dump with COPY";
}
