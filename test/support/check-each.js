import { readFileSync } from "node:fs";

/** Runs `check` on each entry of the JSON file on the command line, and sets the exit code. */
export async function checkEach(what, label, check) {
  const entries = JSON.parse(readFileSync(process.argv[2]));
  const results = await Promise.allSettled(entries.map(check));
  const failed = results.flatMap(({ reason }, i) =>
    reason ? `${entries[i][label]}: ${reason}` : [],
  );
  for (const line of failed) console.error(line);
  console.log(`${what}: ${entries.length - failed.length} passed, ${failed.length} failed`);
  process.exitCode = failed.length > 0 || entries.length === 0 ? 1 : 0;
}
