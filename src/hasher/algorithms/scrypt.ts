/** scrypt as a policy's algorithm. It writes what the main entry's `hash` does. */
import { tableBytes, work } from "../../scrypt/job.ts";
import { runSteps } from "../../scrypt/steps.ts";
import { decoyOf } from "../../stored/decoy.ts";
import { FORMATS } from "../../stored/formats/index.ts";
import { hashSteps } from "../../stored/hash.ts";
import type { HashSettings } from "../../stored/options.ts";
import { isCurrent } from "../../stored/parse.ts";
import { formFor } from "../../stored/password.ts";
import type { OldHash } from "../readers/old-hash.ts";
import { scryptCosts } from "../wrapped/outer.ts";
import type { Algorithm } from "./algorithm.ts";

/** The algorithm, in the format and at the costs of some settings. */
export function scrypt(settings: HashSettings): Algorithm {
  const { params, format } = settings;
  const hasCosts = ({ stored }: OldHash): boolean => !!stored && isCurrent(stored, settings);
  return {
    name: "scrypt",
    costOptions: "N, r and p",
    form: formFor(settings, FORMATS[format]),
    wrapCosts: scryptCosts(params),
    mayHaveWritten: hasCosts,
    hasCosts,
    isCurrent: hasCosts,
    wouldWeaken: (_hash, { cost }) =>
      !settings.hasCosts &&
      !!cost &&
      tableBytes(params) < tableBytes(cost) &&
      work(params) < work(cost),
    decoy: () => decoyOf(settings),
    hash: (call, password, pepper) =>
      runSteps(call, hashSteps(call.secret, password, { ...settings, pepper })),
  };
}
