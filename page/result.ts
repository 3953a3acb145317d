/** The password as it is shown, revealed and copied. */
import { $, bringIntoView } from "./elements.ts";

let password = "";
let revealed = false;

/** Shows a password, or with an empty text hides the result. */
export function showPassword(text: string, reveal = false): void {
  password = text;
  revealed = reveal;
  $("result").hidden = !text;
  // While it is masked, the password is not in the document at all.
  $("password").textContent = reveal ? text : "•".repeat(text.length);
  $("reveal").textContent = reveal ? "Hide" : "Reveal";
}

/** The status stands just under the result, so both come into view. */
export function showStatus(text: string): void {
  $("status").textContent = text;
  bringIntoView($("status"));
}

async function copy(): Promise<void> {
  try {
    await navigator.clipboard.writeText(password);
    showStatus("Copied.");
  } catch {
    showStatus(
      "The browser would not copy it. Copy it with the keyboard, or reveal it and copy it by hand.",
    );
  }
}

/** The browser's own copying would take the bullets or, with one of the result's buttons in focus, nothing. */
function onCopy(event: ClipboardEvent): void {
  const { activeElement } = document;
  if (!password || !event.clipboardData || activeElement?.matches("input, textarea")) return;
  const selection = getSelection();
  const text = `${selection ?? ""}`.trim();
  const isBullets = /^•+$/.test(text) && !!selection?.containsNode($("password"), true);
  if (!isBullets && (text || !$("result").contains(activeElement))) return;
  event.clipboardData.setData("text/plain", password);
  event.preventDefault();
  showStatus("Copied.");
}

/** Has the result's buttons and keys work. */
export function startResult(): void {
  $("copy").addEventListener("click", copy);
  $("reveal").addEventListener("click", () => showPassword(password, !revealed));
  document.addEventListener("copy", onCopy);
}
