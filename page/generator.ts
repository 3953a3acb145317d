import { readAddress, writeAddress } from "./address.ts";
import { judgeRules, sentence, serviceWarnings, spaceWarnings } from "./advice.ts";
import { fingerprint } from "./fingerprint.ts";
import { $, field, fill, hasOptions, normalized, readOptions, showWarnings } from "./form.ts";
import { follow, followBookmark, serviceInUse, showRecall } from "./recall.ts";
import { startSaved } from "./saved.ts";

const REQUIRED: Record<string, string> = {
  id: "Enter your ID.",
  master: "Enter your master password.",
  service: "Enter the site's name or address.",
};

/** The field that each of the library's messages is about. The first match counts. */
const BLAME: [string, RegExp][] = [
  ["rules", /^rules/],
  ["length", /\blength\b/],
  ["letters", /letters/],
  ["variant", /^variant/],
  ["master", /^password/],
  ["service", /^service/],
  ["id", /\bid\b/],
];

let password = "";
let revealed = false;
let passwordWork = new AbortController();
let fingerprintWork = new AbortController();

function showPassword(text: string, reveal = false): void {
  password = text;
  revealed = reveal;
  $("result").hidden = !text;
  // While it is masked, the password is not in the document at all.
  $("password").textContent = reveal ? text : "•".repeat(text.length);
  $("reveal").textContent = reveal ? "Hide" : "Reveal";
}

function showError(id: string, message: string): void {
  $(`${id}-error`).textContent = message;
  $(id).setAttribute("aria-invalid", "true");
  if ($("options").contains($(id))) $<HTMLDetailsElement>("options").open = true;
  // The error takes the place of the same words in the hint.
  if (["rules", "length"].includes(id)) $("strength").textContent = "";
  $(id).focus();
}

/** Drops the result and any work towards one, so that what shows always matches the inputs. */
function refresh(): void {
  passwordWork.abort();
  passwordWork = new AbortController();
  showPassword("");
  $("status").textContent = "";
  for (const error of $("form").querySelectorAll(".error")) error.textContent = "";
  for (const element of $<HTMLFormElement>("form").elements)
    element.removeAttribute("aria-invalid");

  const { rules, legacy, length, variant } = readOptions();
  const service = normalized(serviceInUse(), legacy);
  const { strength, warnings } = judgeRules(rules, length);
  $<HTMLFieldSetElement>("scheme").disabled = rules !== undefined;
  $("normalized").textContent = service;
  $("strength").textContent = strength;
  showWarnings("id", spaceWarnings(field("id").value));
  showWarnings("service", serviceWarnings(service));
  showWarnings("variant", spaceWarnings(variant));
  showWarnings("rules", warnings);
  $("bookmark").hidden = !service;
  document.title = `${service || "Site passwords"} · uniscrypt`;
  $("changed").hidden = !hasOptions();
  showRecall();
}

function updateAddress(): void {
  const options = readOptions();
  const typed = serviceInUse();
  const name = normalized(typed, options.legacy);
  // A pasted URL may hold a token or a login, so the name is kept instead wherever it means the same.
  writeAddress({ ...options, service: normalized(name, options.legacy) === name ? name : typed });
}

function openAddress(): void {
  const { values, damaged } = readAddress();
  fill(values);
  followBookmark();
  const damage = "Part of this page's address was not understood. Check the service and options.";
  showWarnings("address", damaged ? [damage] : []);
  refresh();
  updateAddress();
  if (damaged || !$("changed").hidden) $<HTMLDetailsElement>("options").open = true;
  $(Object.keys(REQUIRED).find((id) => !field(id).value) ?? "generate").focus();
}

function clearFingerprint(): void {
  fingerprintWork.abort();
  fingerprintWork = new AbortController();
  $("fingerprint").textContent = "";
}

// Not while typing: a fingerprint of each prefix would give the password away letter by letter.
async function showFingerprint(): Promise<void> {
  if (!field("id").value || !field("master").value || $("fingerprint").textContent) return;
  const found = await fingerprint(
    field("id").value,
    field("master").value,
    fingerprintWork.signal,
  ).catch(() => undefined);
  if (!found) return;
  $("fingerprint").textContent = `${found.colour} ${found.animal}`;
  $("fingerprint").style.setProperty("--swatch", found.colour);
}

async function generate(event: Event): Promise<void> {
  event.preventDefault();
  refresh();
  const empty = Object.keys(REQUIRED).filter(
    (id) => !(id === "master" ? field(id).value : field(id).value.trim()),
  );
  for (const id of empty.reverse()) showError(id, REQUIRED[id]);
  if (empty.length) return;

  showFingerprint();
  const { signal } = passwordWork;
  const options = { ...readOptions(), signal };
  $("status").textContent = "Working…";
  try {
    const hashId = await uniscrypt.getHashIdAsync(field("id").value, {
      legacy: options.legacy,
      signal,
    });
    const { pass } = await uniscrypt.getPasswordAsync(
      field("master").value,
      serviceInUse(),
      hashId,
      options,
    );
    showPassword(pass);
    $("status").textContent = `${pass.length} characters, for ${$("normalized").textContent}`;
    $("copy").focus();
  } catch (error) {
    if (signal.aborted) return;
    const { message } = error as Error;
    $("status").textContent = "";
    const [id] = BLAME.find(([, pattern]) => pattern.test(message)) ?? ["generate"];
    showError(id, sentence(message.replace("be true", "be on")));
  }
}

async function copy(): Promise<void> {
  try {
    await navigator.clipboard.writeText(password);
    $("status").textContent = "Copied.";
  } catch {
    $("status").textContent = "The browser would not copy it. Reveal it and copy it by hand.";
  }
}

/** The ID as it was at the last change. A saved site may fill it in. */
let lastId = "";

function onInput({ target }: Event): void {
  const { id } = target as HTMLElement;
  follow(id);
  if (id === "master" || field("id").value !== lastId) clearFingerprint();
  lastId = field("id").value;
  refresh();
  updateAddress();
}

for (const id of ["id", "master"]) $(id).addEventListener("blur", showFingerprint);
$("form").addEventListener("input", onInput);
$("form").addEventListener("submit", generate);
$("copy").addEventListener("click", copy);
$("reveal").addEventListener("click", () => showPassword(password, !revealed));

// The Back button must not bring a secret back.
addEventListener("pagehide", () => {
  field("master").value = "";
  clearFingerprint();
  refresh();
});
addEventListener("hashchange", openAddress);
// This also runs on the way back, after a browser has put its own values into the form.
addEventListener("pageshow", openAddress);
startSaved();
