// Times a site password against aprico-gen, and prints both sets of samples as JSON.
import aprico from "aprico-gen";
import * as uniscrypt from "uniscrypt";

const input = ["letmein", "website.com", uniscrypt.getHashId("user@email.com")];
const samples = [[], []];
for (let round = 0; round < 21; round++) {
  for (const [i, library] of [uniscrypt, aprico].entries()) {
    const start = performance.now();
    const output = library.getPassword(...input).pass;
    samples[i].push({
      ms: performance.now() - start,
      output,
      backend: uniscrypt.configure().backend,
    });
  }
}
console.log(JSON.stringify(samples));
