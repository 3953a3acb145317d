/** Writes the entries into the manifests, and leaves their other fields as they are. */
import { readFileSync, writeFileSync } from "node:fs";
import { ENTRIES } from "./entries.ts";
import { manifestFields } from "./manifests.ts";

for (const [file, fields] of Object.entries(manifestFields(ENTRIES))) {
  const manifest = { ...JSON.parse(readFileSync(file, "utf8")), ...fields };
  writeFileSync(file, `${JSON.stringify(manifest, null, 2)}\n`);
}
