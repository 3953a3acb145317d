/**
 * Keeps a press from acting on what has just moved under it. The second of two quick taps, or of two
 * Enters, was aimed before the first had changed the page.
 */

/** Longer than the gap in a double tap, and shorter than it takes to read something new. */
const SETTLE_MS = 500;

const CONTROLS = "button, input, label, summary";

/** The controls as they stood before the page began to move. */
let stood: Set<string> = new Set();

/** What the page itself last gave the focus to. */
let focused: Element | null = null;

let changes = 0;
let settlesAt = 0;

const isUnsettled = (time: number): boolean => changes > 0 || time < settlesAt;

/** What a control is for, and where it is. Each change makes a list's rows anew, so their text stands for them. */
function standing(control: Element): string {
  const { x, y } = control.getBoundingClientRect();
  const purpose = [control.id, control.textContent, control.closest("li")?.textContent];
  return JSON.stringify([purpose, Math.round(x), Math.round(y), control.checkVisibility?.()]);
}

/** Makes a change that may move things, or the focus. */
export async function moving(change: () => void | Promise<void>): Promise<void> {
  if (!isUnsettled(performance.now())) {
    stood = new Set(Array.from(document.querySelectorAll(CONTROLS), standing));
  }
  const focus = document.activeElement;
  changes++;
  try {
    await change();
  } finally {
    changes--;
    settlesAt = performance.now() + SETTLE_MS;
    if (document.activeElement !== focus) focused = document.activeElement;
  }
}

function isSurprise({ target, detail, isTrusted, timeStamp }: MouseEvent): boolean {
  const control = (target as Element).closest(CONTROLS);
  if (!control || !isTrusted || !isUnsettled(timeStamp)) return false;
  // A press by keyboard counts no clicks.
  return detail ? !stood.has(standing(control)) : control === focused;
}

function onClick(event: MouseEvent): void {
  if (!isSurprise(event)) return;
  event.preventDefault();
  event.stopPropagation();
  // A third tap is no more meant than the second.
  settlesAt = performance.now() + SETTLE_MS;
}

/** A key that is held down would press one button after another. */
function onKey(event: KeyboardEvent): void {
  if (event.repeat && event.key === "Enter" && event.target instanceof HTMLButtonElement) {
    event.preventDefault();
  }
}

/** Starts to ignore such presses, all over the page. */
export function guardPresses(): void {
  addEventListener("click", onClick, { capture: true });
  addEventListener("keydown", onKey, { capture: true });
  // Once the user has moved the focus, wherever it is was their choice.
  addEventListener("focusout", () => {
    focused = null;
  });
}
