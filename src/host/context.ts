/** What a program tracks across async calls: Node's `AsyncLocalStorage`, and the zones of zone.js. */
import { builtin, tryHost } from "./globals.ts";

type Context = { run<T>(callback: () => T): T };

type Globals = {
  AsyncLocalStorage?: { snapshot(): Context["run"] };
  Zone?: { current?: Context; root?: Context };
};

const globals = globalThis as Globals;

/** A function that calls `callback` in the context that is current now, whoever calls it. */
export function inThisContext<Args extends unknown[], T>(
  callback: (...args: Args) => T,
): (...args: Args) => T {
  // Next.js's edge runtime has the class as a global.
  const store = tryHost(() =>
    (builtin<Globals>("async_hooks") ?? globals).AsyncLocalStorage?.snapshot(),
  );
  const zone = tryHost(() => globals.Zone?.current);
  return (...args) => {
    const plain = (): T => callback(...args);
    const inZone = zone?.run ? (): T => zone.run(plain) : plain;
    return store ? store(inZone) : inZone();
  };
}

/** Runs `callback` outside any zone. Angular is not stable while its zone has a timer pending. */
export function outsideZones<T>(callback: () => T): T {
  const root = globals.Zone?.root;
  return root?.run ? root.run(callback) : callback();
}
