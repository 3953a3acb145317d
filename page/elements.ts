/** The page's elements. */

/** The element with this ID. */
export const $ = <T extends HTMLElement = HTMLElement>(id: string): T =>
  document.getElementById(id) as T;

/** The field with this ID. */
export const field = (id: string): HTMLInputElement => $(id);

/** A new element. Its text stays text. */
export function element(tag: string, ...children: (string | Node)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** A new button. */
export const button = (label: string, onclick: () => void): HTMLElement =>
  Object.assign(element("button", label), { type: "button", onclick });

/** Scrolls no further than is needed to show an element. */
export const bringIntoView = (shown: Element): void => shown.scrollIntoView({ block: "nearest" });

/** Shows warnings beside a field. */
export function showWarnings(id: string, warnings: string[]): void {
  const paragraph = (text: string): HTMLElement => element("p", text);
  const box = $(`${id}-warnings`);
  // Left as it is, a warning is not read out again at every key.
  if (box.textContent !== warnings.join("")) box.replaceChildren(...warnings.map(paragraph));
}

/** Repeats the form's warnings beside the password, from where a phone does not show them. */
export function repeatWarnings(): void {
  const all = document.querySelectorAll("#address-warnings p, form .warnings p");
  showWarnings(
    "result",
    Array.from(all, ({ textContent }) => textContent),
  );
}

/** Offers some text as a file. */
export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  // Some browsers read it only once the user has chosen where it goes.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
