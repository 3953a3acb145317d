/**
 * Where calls with a deadline are turned away under overload.
 *
 * In order of arrival, each would start just before its deadline, and none would finish. So once a
 * deadline has expired in the queue, those that have not begun are held here, and the newest is let
 * in whenever there is room. The gate never looks at what a call will do, so it treats all kinds of
 * login alike, and it never holds a call twice, so no work that was begun is buried.
 */
import type { Step } from "./step.ts";

/** How many newer calls may be let in before the oldest is. Its signal may never fire. */
const MOST_PASSED = 7;

/** The gate. Until a deadline expires, every step goes straight to its line. */
export class Gate {
  /** The steps with a signal that are past it. */
  private readonly inside: Set<Step<unknown>> = new Set();
  /** The oldest comes first. */
  private held: Step<unknown>[] = [];
  private isShedding = false;
  private passed = 0;

  /** Sends a step to its line, now or later. */
  enter(step: Step<unknown>): void {
    if (!step.call.signal) {
      step.wait();
      return;
    }
    step.onEnd(() => {
      this.forget(step);
      if (step.call.hasExpired) this.startShedding();
    });
    if (this.isShedding && !step.call.hasBegun) this.held.push(step);
    else this.pass(step);
  }

  private pass(step: Step<unknown>): void {
    this.inside.add(step);
    step.wait();
  }

  private startShedding(): void {
    if (this.isShedding) return;
    this.isShedding = true;
    this.passed = 0;
    this.held = Array.from(this.inside).filter(({ call }) => !call.hasBegun);
    for (const step of this.held) {
      this.inside.delete(step);
      step.leaveLine();
    }
  }

  /** Whether the calls that are past the gate leave room for another: no line has enough of them. */
  private get hasRoom(): boolean {
    const waiting: Map<unknown, number> = new Map();
    for (const { line, backlog } of this.inside) {
      waiting.set(line, (waiting.get(line) ?? 0) + backlog);
      if (backlog && (waiting.get(line) as number) >= line.enough()) return false;
    }
    return true;
  }

  /** Lets calls in while there is room, and tells whether any was. With none left, overload is over. */
  letIn(): boolean {
    const before = this.held.length;
    while (this.isShedding && this.hasRoom) {
      const step = ++this.passed % (MOST_PASSED + 1) ? this.held.pop() : this.held.shift();
      step?.call.takeNewTicket();
      if (step) this.pass(step);
      else this.isShedding = false;
    }
    return this.held.length < before;
  }

  /** The steps that it holds. */
  get steps(): readonly Step<unknown>[] {
    return this.held;
  }

  /** Stops holding or counting a step. */
  forget(step: Step<unknown>): void {
    if (!this.inside.delete(step)) this.held = this.held.filter((other) => other !== step);
  }
}
