/** The `calibrate` command. */
import { MIB } from "../base/checks.ts";
import { calibrate } from "../hasher/calibrate.ts";
import type { Policy } from "../hasher/policy.ts";
import { type Cost, tableBytes } from "../scrypt/job.ts";
import { algorithmFrom } from "./algorithm.ts";
import type { Given } from "./arguments.ts";
import { withProgress } from "./progress.ts";
import { note, warn } from "./warnings.ts";

/** The state of Blowfish: four boxes of 256 words, and 18 more. */
const BCRYPT_STATE_BYTES = 4168;

/** The memory that a calibrated policy takes, in bytes and in words. */
function memoryOf(policy: Policy): { bytes: number; words: string } {
  if (policy.algorithm === "bcrypt") return { bytes: BCRYPT_STATE_BYTES, words: "4 KiB" };
  if (policy.algorithm === "scrypt") {
    const cost = policy as Cost;
    const bytes = tableBytes(cost);
    const lanes = cost.p > 1 ? ` for each of its ${cost.p} lanes that runs at once` : "";
    return { bytes, words: `${bytes / MIB} MiB${lanes}` };
  }
  const bytes = 1024 * (policy.memoryCost ?? 0);
  return { bytes, words: `${bytes / MIB} MiB` };
}

/** Measures this machine. It gives a policy or, with no `--algorithm`, the options of scrypt's `hash`. */
export async function calibrateCommand(given: Given): Promise<string> {
  const algorithm = algorithmFrom(given);
  const asked = { ms: given.number("ms") ?? 250, maxmem: given.number("maxmem") };
  const {
    options: policy,
    ms,
    perSecond,
  } = await withProgress((control) =>
    calibrate({ algorithm: algorithm ?? "scrypt", ...asked, ...control }),
  );
  const { bytes, words } = memoryOf(policy);
  const overTime = ms > asked.ms;
  if (overTime) {
    warn(`even OWASP's least settings take over ${asked.ms} ms here. Nothing weaker is advised`);
  }
  const { N, r, p } = policy as Partial<Cost>;
  const options = algorithm ? policy : { N, r, p };
  if (given.has("json"))
    return JSON.stringify({ options, ms, perSecond, bytes, overTime }, null, 2);
  const figures = [
    `One login takes ${ms.toFixed(0)} ms, and ${words}.`,
    `This machine sustains ${perSecond.toFixed(1)} logins a second.`,
  ];
  if (!algorithm) return `{ N: ${N}, r: ${r}, p: ${p} }\n\n${figures.join("\n")}`;
  // The policy stands alone, so that it can be sent to a file.
  for (const figure of figures) note(figure);
  return JSON.stringify(policy, null, 2);
}
