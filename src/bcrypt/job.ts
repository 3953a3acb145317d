import type { Setting } from "./text.ts";

/** One hash to make: the 72 bytes that bcrypt reads of a password, with the cost and the salt. */
export type Job = { input: Uint8Array; setting: Setting };
