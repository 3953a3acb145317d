/** How an address names a saved ID without holding it. */
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { utf8 } from "../src/base/text.ts";

/** Four hex digits, which tell a service's few IDs apart. Bookmarks hold them, so they must never change. */
export const markOf = (id: string): string => bytesToHex(sha256(utf8(id.normalize()))).slice(0, 4);

/** Stands in the place of a mark for an ID that is not saved, of which an address tells nothing. */
export const TYPED = "typed";
