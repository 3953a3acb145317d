// Checks that hashes published by other projects verify, refuse a wrong password and upgrade.
// Usage: node test/check-foreign-hashes.js <file>, where the file is a JSON array of
// { source, password, hash } or, for Firebase, { source, password, user, firebase }.
import { verify } from "uniscrypt";
import { fromFirebase, verifyAndUpgrade } from "uniscrypt/migrate";
import { checkEach } from "../support/check-each.js";

await checkEach("hashes", "source", async ({ password, user, firebase, hash }) => {
  const stored = hash ?? fromFirebase(user, firebase);
  const options = { previous: { firebase } };
  const { valid, upgraded } = await verifyAndUpgrade(password, stored, options);
  if (!valid) throw new Error("the password is refused");
  if (!(await verify(password, upgraded))) throw new Error("the upgraded hash refuses it");
  if ((await verifyAndUpgrade("wrong", stored, options)).valid) throw new Error("any will do");
});
