// Times nostr-tools opening a NIP-49 key, bundled with the alias and without, and prints both sets
// of samples as JSON.
import { buildSync } from "esbuild";
import { HOSTS } from "../test/hosts/support/app.js";

async function bundled(alias) {
  const contents = `export * from "nostr-tools/nip49"; export { configure, stats } from "uniscrypt";`;
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir: HOSTS },
    bundle: true,
    format: "esm",
    write: false,
    alias: { ...alias, uniscrypt: "./dist/esm/index.mjs" },
  }).outputFiles;
  return import(`data:text/javascript,${encodeURIComponent(text)}`);
}

const builds = [
  await bundled({ "@noble/hashes/scrypt.js": "./dist/esm/noble.mjs" }),
  await bundled(),
];
const key = builds[1].encrypt(new Uint8Array(32).fill(7), "password");
const samples = [[], []];
for (let round = -2; round < 9; round++) {
  for (const [i, { decrypt, configure, stats }] of builds.entries()) {
    const start = performance.now();
    const output = decrypt(key, "password").join();
    const ms = performance.now() - start;
    // Only if the alias took effect does the engine hold a table.
    const backend = stats().bytes > 2 ** 20 && configure().backend;
    if (round >= 0) samples[i].push({ ms, output, backend });
  }
}
console.log(JSON.stringify(samples));
