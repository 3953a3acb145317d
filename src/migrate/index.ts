/**
 * Moves users from bcrypt, Firebase, WordPress and many other hashes to current ones as they log in.
 *
 * @module
 */

export { pbkdf2 } from "../hasher/pbkdf2.ts";
export { fromFirebase } from "../hasher/readers/firebase.ts";
export { verifyAndUpgrade } from "./upgrade.ts";
export { wrap } from "./wrap.ts";
