/** Resolves once every promise that can settle has done so. */
const microtasks = () => new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));

/** A clock that jumps from one event to the next. `block` is work that holds the thread. */
export function newClock() {
  const events = [];
  const clock = {
    time: 0,
    block(ms) {
      clock.time += ms;
    },
    after: (ms, action, kind) => clock.at(clock.time + ms, action, kind),
    at(time, action, kind = "work") {
      const event = { due: time, action, kind };
      events.splice(events.findLastIndex(({ due }) => due <= event.due) + 1, 0, event);
      return () => Object.assign(event, { action: undefined });
    },
    sleep: (ms, kind) => new Promise((resolve) => clock.after(ms, resolve, kind)),
    /** Whether an event of this kind is still to come, by the time `by`. */
    has: (kind, by = Infinity) =>
      events.some((event) => event.action && event.kind === kind && event.due <= by),
    /** Runs events until `isOver` says so, which is asked after each. It is false if none was left. */
    async run(isOver) {
      for (;;) {
        await microtasks();
        if (isOver()) return true;
        while (events.length && !events[0].action) events.shift();
        if (!events.length) return false;
        const { due, action } = events.shift();
        clock.time = Math.max(clock.time, due);
        action();
      }
    },
    async runUntil(promise) {
      let isOver = false;
      const result = promise.finally(() => (isOver = true));
      if (!(await clock.run(() => isOver))) throw new Error("a call never settled");
      return result;
    },
  };
  return clock;
}
