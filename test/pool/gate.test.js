// The order of service. In a name, a capital has a signal.
import { expect, test } from "vitest";
import { THIS_HOST } from "../../src/host/host.ts";
import { Call } from "../../src/pool/call.ts";
import { createEngine } from "../../src/pool/engine.ts";
import { Gate } from "../../src/pool/gate.ts";
import { TaskList } from "../../src/pool/list.ts";
import { Task } from "../../src/pool/task.ts";

/** With the clock still, all calls are equally old. */
const STILL = { ...THIS_HOST, wallClock: () => 0 };

/** A gate that lets one call be open, before one seat, at which these calls have arrived. */
function queueOf(names) {
  const [engine, list] = [createEngine(STILL), new TaskList()];
  const gate = new Gate(list);
  const named = new Map();
  function enter(name, call) {
    const task = new Task(call, { where: "here" }, engine.budget);
    named.set(task, name);
    task.onEnd(() => gate.leave(task));
    gate.enter(task);
    call.admit();
    return task;
  }
  const arrive = (name, controller = new AbortController()) =>
    enter(name, new Call(engine, { signal: name < "a" ? controller.signal : undefined }));
  function serveNext(hasAnotherTask) {
    gate.letIn(() => 1);
    const task = list.first;
    task?.countUnit(1);
    task?.resolve();
    if (hasAnotherTask) enter(named.get(task), task.call);
    else if (task) gate.settle(task.call);
    return named.get(task) ?? "";
  }
  function expire() {
    const controller = new AbortController();
    const { call } = arrive("X", controller);
    controller.abort();
    gate.settle(call);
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

test("a call with no signal that comes meanwhile is not held", () => {
  const { arrive, expire, serveAll } = queueOf("AB");
  expire();
  for (const name of "cD") arrive(name);
  expect(serveAll()).toBe("cDBA");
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

test("each late call costs a place, down to a fifth, and sixteen in time win one back", () => {
  const [engine, list] = [createEngine(STILL), new TaskList()];
  const gate = new Gate(list);
  const controllers = new Map();
  function arrive() {
    const controller = new AbortController();
    const call = new Call(engine, { signal: controller.signal });
    const task = new Task(call, { where: "here" }, engine.budget);
    controllers.set(task, controller);
    task.onEnd(() => gate.leave(task));
    gate.enter(task);
    call.admit();
    return task;
  }
  function end(task, isLate) {
    if (isLate) controllers.get(task).abort();
    else task.resolve();
    gate.settle(task.call);
  }
  const tasks = Array.from({ length: 1000 }, arrive);
  end(tasks[0], true);
  const isOldest = (task) => tasks.indexOf(task) < 500;

  /** Ends `count` of the newest, and gives the places that are left. The oldest are always late. */
  function placesAfter(count, isLate) {
    for (let left = count; ; ) {
      gate.letIn(() => 10);
      const open = [...list.from()];
      const oldest = open.find(isOldest);
      if (oldest) end(oldest, true);
      else if (left-- > 0) end(open[0], isLate);
      else return open.length;
    }
  }
  expect(placesAfter(40, false)).toBe(10);
  expect(placesAfter(3, true)).toBe(7);
  expect(placesAfter(20, true)).toBe(2);
  expect(placesAfter(3 * 16, false)).toBe(5);
  expect(placesAfter(200, false)).toBe(10);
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
