// Where a recipe stands in identify's order, with a secret and without.
import { expect, test } from "vitest";
import { queuesFor } from "../../src/cli/identify/queue.ts";
import { QUICK, SECRET } from "../support/real-recipes.js";

const PASSWORD = "Café 7x";

/** The trials on this thread up to the recipe's own, and how many of those hold the secret. */
function trialsUntil(name, algorithm, input, secret) {
  const stored = QUICK[name](PASSWORD, 0);
  const salt = stored.split(":").at(-2) ?? "";
  const count = { all: 0, withSecret: 0 };
  for (const { guess, mix } of queuesFor({ stored, password: PASSWORD, secret }).here) {
    count.all++;
    if (Object.values(mix).join().includes("secret")) count.withSecret++;
    const isOnce = guess.recipe.algorithm === algorithm && !guess.isScan;
    if (isOnce && mix.input === input && `${Buffer.from(guess.salt ?? "")}` === salt) return count;
  }
  throw new Error(`${name} is never tried`);
}

test.each([
  ["MyBB's", "md5", "<hex(md5(salt))><hex(md5(password))>"],
  ["Redmine's", "sha1", "<salt><hex(sha1(password))>"],
])("a secret that goes unused does not bury %s", (...recipe) => {
  const without = trialsUntil(...recipe);
  const given = trialsUntil(...recipe, Buffer.from(SECRET));
  expect(given.all).toBeLessThan(4 * without.all);
});

test("a recipe that uses the secret waits for fewer that do not than that do", () => {
  const recipe = ["a secret's MD5", "sha1", "<hex(md5(secret))><password>"];
  const { all, withSecret } = trialsUntil(...recipe, Buffer.from(SECRET));
  expect(all).toBeLessThan(2 * withSecret);
});
