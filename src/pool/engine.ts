/** All of the state that calls share, whatever their algorithm, and the way into it. */
import { type Control, handOver } from "../base/control.ts";
import { type Host, THIS_HOST } from "../host/host.ts";
import { Budget } from "./budget.ts";
import { Call } from "./call.ts";
import { EdgeQueue } from "./edge.ts";
import type { Parts, Queue } from "./queue.ts";
import { Scheduler } from "./scheduler.ts";
import { SettingsInForce } from "./settings.ts";
import { Spaces } from "./spaces.ts";
import type { Work } from "./task.ts";

/** The settings, memory and queue that all calls share. Each part knows only those made before it. */
export type Engine = Parts & { queue: Queue };

/** A new engine. It compiles nothing and starts nothing until it has work. */
export function createEngine(host: Host): Engine {
  const settings = new SettingsInForce(host);
  const budget = new Budget(settings);
  const spaces = new Spaces(host, settings, budget);
  const counts = { waiting: 0, running: 0, tickets: 0 };
  const parts = { host, settings, budget, spaces, counts };
  return { ...parts, queue: host.onEdge() ? new EdgeQueue(parts) : new Scheduler(parts) };
}

let shared: Engine | undefined;

/** The engine of every entry, made at its first use. */
export function sharedEngine(): Engine {
  shared ??= createEngine(THIS_HOST);
  return shared;
}

/** Gives later calls another engine. It is for tests. */
export function shareEngine(engine: Engine): void {
  shared = engine;
}

/** Returns the function that gives an algorithm's own state, made once for the shared engine. */
export function perEngine<T>(make: (engine: Engine) => T): () => T {
  let made: { engine: Engine; state: T } | undefined;
  return () => {
    const engine = sharedEngine();
    if (made?.engine !== engine) made = { engine, state: make(engine) };
    return made.state;
  };
}

/** The owner of every async call: opens it, runs `body` in it at once, and settles it. */
export async function withCall<T>(
  control: Control | undefined,
  body: (call: Call) => Promise<T>,
): Promise<T> {
  const call = new Call(sharedEngine(), control);
  try {
    return handOver(await body(call), call.report);
  } finally {
    call.settle();
  }
}

/** Does some work within a call, in its turn. */
export const perform = <T>(call: Call, work: Work<T>): Promise<T> =>
  sharedEngine().queue.run(call, work);
