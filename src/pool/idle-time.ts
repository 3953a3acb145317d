/** How long a worker, or a space on this thread, is kept after it was last needed. */
import { MAX_WIDTH } from "../batch/code.ts";
import type { Host } from "../host/host.ts";
import type { Cancel } from "../host/idle.ts";
import type { SettingsInForce } from "./settings.ts";

/**
 * Whether tables of this size could have made so much memory. Work that is far smaller may use the
 * memory, but must not keep it alive.
 */
export const needs = (table: number, held: number): boolean => MAX_WIDTH * table >= held;

/** The count towards `idleTimeout`. It only marks the end, and eviction then acts on that. */
export class IdleTime {
  private readonly parts: { host: Host; settings: SettingsInForce };
  private readonly onOver: () => void;
  private state: "stopped" | "running" | "over" = "stopped";
  private cancel?: Cancel;

  constructor(parts: IdleTime["parts"], onOver: () => void) {
    this.parts = parts;
    this.onOver = onOver;
  }

  /** Whether its timer has fired. */
  get hasRunOut(): boolean {
    return this.state === "over";
  }

  /** Whether its owner should go, if it is idle. With an `idleTimeout` of 0, a timer would be too late. */
  get isOver(): boolean {
    return this.hasRunOut || this.parts.settings.idleTimeout === 0;
  }

  /** Whether it was started on a host that has no timers, and so will never run out. */
  get hasNoTimer(): boolean {
    return this.state === "running" && !this.cancel;
  }

  /** Starts the count, unless it has started already. */
  start(): void {
    if (this.state !== "stopped") return;
    const { host, settings } = this.parts;
    this.state = "running";
    this.cancel = host.later(() => {
      this.state = "over";
      this.onOver();
    }, settings.idleTimeout);
  }

  /** Stops the count, so that the next starts from nothing. */
  stop(): void {
    this.state = "stopped";
    this.cancel?.();
  }
}
