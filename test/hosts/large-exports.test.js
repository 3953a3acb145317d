import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { createGzip } from "node:zlib";
import { expect, inject, test } from "vitest";
import { vectors } from "../support/helpers.js";

const COMMAND = join(inject("project"), "node_modules/uniscrypt/dist/esm/cli.mjs");
const PEAK =
  'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';
const ROWS = 1_000_000;
const [{ hash }] = vectors("stored-hashes-other");

const cells = (i) => [`${i}`.padStart(7), `user${i}@example.com`.padEnd(24), hash];
const record = (i) => JSON.stringify({ id: i, email: `user${i}@example.com`, auth: { hash } });
const RULE = `+${[9, 26, 62].map((width) => "-".repeat(width)).join("+")}+\n`;

test.each([
  ["one column", "", () => `${hash}\n`, ""],
  ["CSV", "id,email,hash\n", (i) => `${cells(i)}\n`, ""],
  ["Firebase's CSV", "", (i) => `u${i},,false,${"z".repeat(86)}==,c2FsdA==${",".repeat(24)}\n`, ""],
  ["JSON Lines", "", (i) => `${record(i)}\n`, ""],
  ["JSON on one line", '{"users":[', (i) => (i ? "," : "") + record(i), "]}"],
  [
    "JSON with its users inside a record",
    '[{"type":"table","data":[',
    (i) => (i ? "," : "") + record(i),
    "]}]",
  ],
  ["JSON Lines of pages", "", (i) => `{"users":[${record(i)}]}\n`, ""],
  ["gzip", "", (i) => `${record(i)}\n`, ""],
  [
    "a table",
    `${RULE}| id | email | hash |\n${RULE}`,
    (i) => `| ${cells(i).join(" | ")} |\n`,
    RULE,
  ],
  [
    "COPY",
    "COPY users (id, email, hash) FROM stdin;\n",
    (i) => `${cells(i).join("\t")}\n`,
    "\\.\n",
  ],
])("a million rows of %s take under 150 MiB", async (name, start, row, end) => {
  function* pieces() {
    yield start;
    for (let i = 0; i < ROWS; i += 1000)
      yield Array.from({ length: 1000 }, (_, k) => row(i + k)).join("");
    yield end;
  }
  const child = spawn(process.execPath, ["--import", PEAK, COMMAND, "inspect", "--json"]);
  const source = Readable.from(pieces());
  (name === "gzip" ? source.pipe(createGzip({ level: 1 })) : source).pipe(child.stdin);
  const [report, peak] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "exit"),
  ]);
  expect(JSON.parse(report)).toMatchObject({ total: ROWS, readable: ROWS });
  expect(Number(peak) / 1024).toBeLessThan(150);
});
