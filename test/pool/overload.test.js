// When aborts mean overload, and when it is over. Each call is only its age in milliseconds.
import { expect, test } from "vitest";
import { Overload } from "../../src/pool/overload.ts";

const abort = (age) => (overload) => overload.noteAbort({ age });
const success = (age) => (overload) => overload.noteSuccess({ age });
const early = (count) => Array(count).fill(abort(10));

test.each([
  ["an abort before any success", true, [abort(10)]],
  ["an abort younger than the last success", false, [success(100), abort(99)]],
  ["an abort as old as the last success", true, [success(100), abort(100)]],
  ["an abort younger only than an earlier success", true, [success(100), success(5), abort(10)]],
  ["seven early aborts in a row", false, [success(100), ...early(7)]],
  ["eight early aborts in a row", true, [success(100), ...early(8)]],
  [
    "early aborts with a success between",
    false,
    [success(100), ...early(7), success(100), ...early(7)],
  ],
  ["a success older than the abort", false, [abort(100), success(111)]],
  ["a success little older than the abort", true, [abort(100), success(109)]],
  ["a success older than the first of two aborts", false, [abort(100), abort(200), success(150)]],
])("after %s, overload is %s", (_, isOn, events) => {
  const overload = new Overload();
  for (const event of events) event(overload);
  expect(overload.isOn).toBe(isOn);
});
