/**
 * Moves users from bcrypt, Firebase, WordPress and many other hashes to current ones as they log in.
 *
 * @module
 */

export { fromFirebase } from "../hasher/readers/firebase.ts";
export { pbkdf2 } from "./pbkdf2.ts";
export { verifyAndUpgrade } from "./upgrade.ts";
export { wrap } from "./wrap.ts";
