/** Counts async calls, and holds those that wait to start within `maxQueue`. */
import type { Host } from "../../host/host.ts";
import type { Settings } from "../settings.ts";

/** One async call, over all of its jobs. It has the wall clock's time of each event so far. */
export type Ticket = { admitted?: number; started?: number };

/** The calls that have been admitted, and have not ended. */
export class Calls {
  readonly waiting: Set<Ticket> = new Set();
  readonly running: Set<Ticket> = new Set();
  private readonly host: Host;
  private readonly settings: Settings;

  constructor(host: Host, settings: Settings) {
    this.host = host;
    this.settings = settings;
  }

  /** Lets a call wait, unless the queue is full. One that was ever admitted is never refused. */
  admit(ticket: Ticket): boolean {
    if (ticket.admitted === undefined && this.waiting.size >= this.settings.maxQueue) return false;
    ticket.admitted ??= this.host.wallClock();
    (ticket.started === undefined ? this.waiting : this.running).add(ticket);
    return true;
  }

  /** Notes that work has started for a call. One that need not wait needs no place in the queue. */
  start(ticket: Ticket): void {
    ticket.started ??= this.host.wallClock();
    ticket.admitted ??= ticket.started;
    this.waiting.delete(ticket);
    this.running.add(ticket);
  }

  /** Whether a call has spent more of its time waiting than running. */
  mostlyWaited({ admitted, started }: Ticket): boolean {
    if (admitted === undefined) return false;
    return started === undefined || started - admitted > this.host.wallClock() - started;
  }

  /** Stops counting a call. */
  forget(ticket: Ticket): void {
    this.waiting.delete(ticket);
    this.running.delete(ticket);
  }
}
