/** All of the state that derivations share: settings, memory, the queue and the backends. */
import { type Host, THIS_HOST } from "../host/host.ts";
import { Backends } from "./backends/choice.ts";
import { Budget } from "./budget.ts";
import { Spaces } from "./lanes/spaces.ts";
import { EdgeQueue } from "./pool/edge.ts";
import type { Parts, Queue } from "./pool/queue.ts";
import { Scheduler } from "./pool/scheduler.ts";
import { SettingsInForce } from "./settings.ts";

/** An engine. Each part knows only those that are made before it. */
export type Engine = Parts & { queue: Queue; backends: Backends };

/** A new engine. It compiles nothing and starts nothing until it has a job. */
export function createEngine(host: Host): Engine {
  const settings = new SettingsInForce(host);
  const budget = new Budget(settings);
  const spaces = new Spaces(host, settings, budget);
  const counts = { waiting: 0, running: 0, tickets: 0 };
  const parts = { host, settings, budget, spaces, counts };
  const queue = host.onEdge() ? new EdgeQueue(parts) : new Scheduler(parts);
  return { ...parts, queue, backends: new Backends(parts, queue) };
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
