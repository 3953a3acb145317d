// The order of service. In a name, a capital has a signal.
import { expect, test } from "vitest";
import { THIS_HOST } from "../src/host/host.ts";
import { createEngine } from "../src/scrypt/engine.ts";
import { Call } from "../src/scrypt/pool/call.ts";
import { Gate } from "../src/scrypt/pool/gate.ts";
import { Line } from "../src/scrypt/pool/line.ts";
import { Step } from "../src/scrypt/pool/step.ts";

/** A gate before one line with one seat, at which these calls have arrived. */
function queueOf(names) {
  const [engine, gate, line] = [createEngine(THIS_HOST), new Gate(), new Line(() => 1)];
  const named = new Map();
  function enter(name, call) {
    const step = new Step(call, line);
    named.set(step, name);
    gate.enter(step);
    call.admit();
  }
  function arrive(name, controller = new AbortController()) {
    enter(name, new Call(engine, { signal: name < "a" ? controller.signal : undefined }));
  }
  function serveNext(hasAnotherStep) {
    gate.letIn();
    const step = line.first;
    step?.start();
    step?.resolve();
    if (hasAnotherStep) enter(named.get(step), step.call);
    return named.get(step) ?? "";
  }
  function expire() {
    const controller = new AbortController();
    arrive("X", controller);
    controller.abort();
  }
  const serveAll = () => Array.from({ length: 20 }, () => serveNext()).join("");
  for (const name of names) arrive(name);
  return { arrive, serveNext, serveAll, expire };
}

test("calls start in order of arrival", () => {
  expect(queueOf("AbCDe").serveAll()).toBe("AbCDe");
});

test("after an expiry, those with a signal go newest first, and the rest lose no place", () => {
  const { expire, serveAll } = queueOf("AbCDeF");
  expire();
  expect(serveAll()).toBe("beFDCA");
});

test("order of arrival is back once the queue has drained", () => {
  const { arrive, expire, serveAll } = queueOf("AB");
  expire();
  expect(serveAll()).toBe("BA");
  for (const name of "CDE") arrive(name);
  expect(serveAll()).toBe("CDE");
});

test("a call that has begun is never held, and goes before all that were let in after it", () => {
  const { arrive, expire, serveNext, serveAll } = queueOf("ABC");
  const served = [serveNext(true)];
  expire();
  served.push(serveNext(), serveNext(true));
  arrive("D");
  expect(served.join("") + serveAll()).toBe("AACCDB");
});

test.each(["N", "n"])("under endless arrivals like %s, no call starves", (name) => {
  const { arrive, expire, serveNext } = queueOf("ABc");
  expire();
  const served = Array.from({ length: 60 }, () => {
    for (let k = 0; k < 3; k++) arrive(name);
    return serveNext();
  });
  expect(served).toEqual(expect.arrayContaining([..."ABc"]));
});
