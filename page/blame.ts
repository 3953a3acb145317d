/** Finds the field that is at fault when there is no password, by trying each alone. */
import { siteText } from "../src/site/derive.ts";
import { readSettings } from "../src/site/options.ts";
import { sentence } from "./advice.ts";
import { normalized } from "./state.ts";
import { type Fields, optionsOf } from "./values.ts";

/** What to say of each field that must not be left empty. */
export const REQUIRED: Record<string, string> = {
  id: "Enter your ID.",
  master: "Enter your master password.",
  service: "Enter the site's name or address.",
};

function fails(check: () => unknown): boolean {
  try {
    check();
    return false;
  } catch {
    return true;
  }
}

/** The ID of the field that an error is about, or that of the button, and what to say there. */
export function blame(fields: Fields, master: string, error: Error): [string, string] {
  const options = optionsOf(fields);
  const { variant, rules, legacy = false, letters, numbers, symbols } = options;
  if (fails(() => readSettings({ letters, numbers, symbols }))) {
    return ["letters", "At least one of letters, numbers and symbols must be on."];
  }
  const faults = {
    id: fails(() => siteText(fields.id, "id", legacy)),
    variant: fails(() => readSettings({ variant, legacy })),
    rules: fails(() => readSettings({ rules })),
    length: fails(() => readSettings(options)),
    master: fails(() => siteText(master, "password", legacy)),
    service: !normalized(fields.service, legacy),
  };
  const [id] = Object.entries(faults).find(([, isAtFault]) => isAtFault) ?? ["generate"];
  const hasNoName = id === "service" && !fails(() => uniscrypt.normalizeService(fields.service));
  return [id, hasNoName ? REQUIRED.service : sentence(error.message)];
}
