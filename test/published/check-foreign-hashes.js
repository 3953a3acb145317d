// Checks that hashes published by other projects verify, refuse a wrong password and upgrade.
// Usage: node test/published/check-foreign-hashes.js <file>, where the file is a JSON array of
// { source, password, hash } or, for Firebase, { source, password, user, firebase }.
// An entry with `expected: false` has a password that must be refused.
import { verify } from "uniscrypt";
import { fromFirebase, verifyAndUpgrade } from "uniscrypt/migrate";
import { checkEach } from "../support/check-each.js";

await checkEach("hashes", "source", async ({ password, user, firebase, hash, expected }) => {
  const stored = hash ?? fromFirebase(user, firebase);
  const options = { previous: { firebase, crypt: true } };
  const { valid, upgraded } = await verifyAndUpgrade(password, stored, options);
  if (expected === false) {
    if (valid) throw new Error("a wrong password is accepted");
    return;
  }
  if (!valid) throw new Error("the password is refused");
  if (!(await verify(password, upgraded))) throw new Error("the upgraded hash refuses it");
  if ((await verifyAndUpgrade("wrong", stored, options)).valid) throw new Error("any will do");
});
