// The order of service. In a name, a capital has a signal.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Line } from "../src/scrypt/pool/line.ts";

let arrivals = 0;

function lineOf(names) {
  const line = new Line();
  for (const name of names) line.join(name, name < "a", arrivals++);
  return line;
}

function serveNext(line) {
  const call = line.first();
  line.serve(call);
  line.leave(call);
  return call;
}

const serveAll = (line) => Array.from({ length: line.size }, () => serveNext(line)).join("");

test("calls start in order of arrival", () => {
  expect(serveAll(lineOf("AbCDe"))).toBe("AbCDe");
});

test("a call that joins late takes the place of its arrival", () => {
  const line = new Line();
  for (const name of "bDeAc") line.join(name, name < "a", name.toLowerCase().charCodeAt(0));
  expect(serveAll(line)).toBe("AbcDe");
});

test("after an expiry, those with a signal go newest first, and the rest keep their place", () => {
  const line = lineOf("AbCDeF");
  line.expired();
  expect(serveAll(line)).toBe("FbDCeA");
});

test("order of arrival is back once the line has drained", () => {
  const line = lineOf("AB");
  line.expired();
  serveAll(line);
  line.expired();
  for (const name of "CDE") line.join(name, true, arrivals++);
  expect(serveAll(line)).toBe("CDE");
});

test("a call that is under way goes first, until it joins again", () => {
  const line = lineOf("abc");
  line.serve("b");
  expect([...line.order()].join("")).toBe("bac");
  line.join("b", false, arrivals++);
  expect(serveAll(line)).toBe("acb");
});

test.each([true, false])("under endless arrivals (signal: %s), no call starves", (hasSignal) => {
  const line = lineOf("ABc");
  line.expired();
  const served = Array.from({ length: 18 }, (_, i) => {
    for (let k = 0; k < 3; k++) line.join(`${i}.${k}`, hasSignal, arrivals++);
    return serveNext(line);
  });
  expect(served).toEqual(expect.arrayContaining([..."ABc"]));
});

test("the order that it shows is the order in which it serves", () => {
  fc.assert(
    fc.property(
      fc.array(fc.boolean(), { maxLength: 40, size: "max" }),
      fc.boolean(),
      (all, late) => {
        const line = lineOf(all.map((signal, i) => `${signal ? "A" : "a"}${i} `));
        if (late) line.expired();
        const shown = [...line.order()].join("");
        expect(serveAll(line)).toBe(shown);
      },
    ),
    { seed: 1 },
  );
});
