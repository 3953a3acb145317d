import { expect, test } from "vitest";
import { casesFor, passing } from "../conformance/cases.js";
import { conform } from "../conformance/suite.js";
import { BACKENDS, freshLibrary } from "../support/library.js";

test.each(BACKENDS)("every vector passes on %s", { timeout: 600_000 }, async (backend) => {
  const library = await freshLibrary(backend);
  expect(await conform(library, casesFor("all"))).toEqual(passing(backend, "all"));
});
