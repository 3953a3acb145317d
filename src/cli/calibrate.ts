/** The `calibrate` command. */
import { MIB } from "../base/checks.ts";
import { tableBytes } from "../scrypt/job.ts";
import { calibrate } from "../stored/calibrate.ts";
import type { Given } from "./arguments.ts";
import { withProgress } from "./progress.ts";
import { warn } from "./warnings.ts";

/** Measures this machine, and gives the options to paste with what they cost. */
export async function calibrateCommand(given: Given): Promise<string> {
  const asked = { ms: given.number("ms") ?? 250, maxmem: given.number("maxmem") };
  const result = await withProgress((control) => calibrate({ ...asked, ...control }));
  const { options, ms, perSecond } = result;
  const { N, r, p } = options;
  const bytes = tableBytes(options);
  const overTime = ms > asked.ms;
  if (overTime) {
    warn(`even OWASP's least settings take over ${asked.ms} ms here. Nothing weaker is advised`);
  }
  if (given.has("json")) return JSON.stringify({ ...result, bytes, overTime }, null, 2);
  const lanes = p > 1 ? ` for each of its ${p} lanes that runs at once` : "";
  return `{ N: ${N}, r: ${r}, p: ${p} }

One login takes ${ms.toFixed(0)} ms, and ${bytes / MIB} MiB${lanes}.
This machine sustains ${perSecond.toFixed(1)} logins a second.`;
}
