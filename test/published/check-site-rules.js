// Checks that real sites' rules get passwords that they accept, also with the newer rules on runs.
// Usage: node test/check-site-rules.js <file>, where the file is a JSON array of
// { site, rules, required, allowed, minlength?, maxlength?, maxConsecutive? }.
import { checkRules, getHashId, getPasswordAsync } from "uniscrypt";
import { checkEach } from "../support/check-each.js";
import { brokenRule } from "../support/judge.js";

const hashId = getHashId("me@example.com");

async function passwordFor(master, rules, meaning) {
  const { pass } = await getPasswordAsync(master, meaning.site, hashId, { rules });
  const broken = brokenRule(pass, meaning);
  if (broken) throw new Error(`${pass} breaks ${broken} in ${rules}`);
  if (checkRules(rules).length !== pass.length) throw new Error("checkRules has another length");
  return pass;
}

await checkEach("sites", "site", async (site) => {
  const { maxConsecutive: limit, ...rest } = site;
  const rewritten = (text) => site.rules.replace(/max-consecutive: *(\d+)/gi, text);
  for (const master of ["correct horse", "x", "pässwörd 🔑"]) {
    const pass = await passwordFor(master, site.rules, site);
    if (!limit) continue;
    await passwordFor(master, rewritten("max-repeating: $1"), { ...rest, maxRepeating: limit });
    await passwordFor(master, rewritten("max-sequential: $1"), { ...rest, maxSequential: limit });
    const both = rewritten("max-repeating: $1; max-sequential: $1");
    if ((await passwordFor(master, both, site)) !== pass) throw new Error(`${both} changes it`);
  }
});
