import { toSaved } from "../src/saved-sites/sites.ts";
import { readAddress, writeAddress } from "./address.ts";
import { describe, judgeRules, normalized, serviceWarnings, spaceWarnings } from "./advice.ts";
import { blame } from "./blame.ts";
import { $, bringIntoView, field, showWarnings } from "./elements.ts";
import { fingerprint } from "./fingerprint.ts";
import { follow, onChange, readFields, serviceInUse } from "./form.ts";
import { showRecall } from "./recall.ts";
import { startSaved } from "./saved.ts";
import { hasOptions, optionsOf } from "./values.ts";

const REQUIRED: Record<string, string> = {
  id: "Enter your ID.",
  master: "Enter your master password.",
  service: "Enter the site's name or address.",
};

/** Where the fingerprint shows: under the master password, and beside the result. */
const FINGERPRINTS = ["fingerprint", "result-fingerprint"];

let password = "";
let revealed = false;
let passwordWork = new AbortController();
let fingerprintWork = new AbortController();
/** Set from the start of that work, and resolved once its fingerprint shows. */
let fingerprintShown: Promise<void> | undefined;

function showPassword(text: string, reveal = false): void {
  password = text;
  revealed = reveal;
  $("result").hidden = !text;
  // While it is masked, the password is not in the document at all.
  $("password").textContent = reveal ? text : "•".repeat(text.length);
  $("reveal").textContent = reveal ? "Hide" : "Reveal";
}

/** The status stands just under the result, so both come into view. */
function showStatus(text: string): void {
  $("status").textContent = text;
  bringIntoView($("status"));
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

  const { rules, legacy, length, variant } = optionsOf(readFields());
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
  $("changed").hidden = !hasOptions(readFields());
  showRecall();
}

function updateAddress(): void {
  const options = optionsOf(readFields());
  const typed = serviceInUse();
  const name = normalized(typed, options.legacy);
  // A pasted URL may hold a token or a login, so the name is kept instead wherever it means the same.
  writeAddress({ ...options, service: normalized(name, options.legacy) === name ? name : typed });
}

function openAddress(): void {
  const { values, damaged } = readAddress();
  follow({ kind: "open", values });
  const damage = "Part of this page's address was not understood. Check the service and options.";
  showWarnings("address", damaged ? [damage] : []);
  if (damaged || !$("changed").hidden) $<HTMLDetailsElement>("options").open = true;
  $(Object.keys(REQUIRED).find((id) => !field(id).value) ?? "generate").focus();
}

function clearFingerprint(): void {
  fingerprintWork.abort();
  fingerprintWork = new AbortController();
  fingerprintShown = undefined;
  for (const id of FINGERPRINTS) $(id).textContent = "";
}

async function findFingerprint(): Promise<void> {
  const { signal } = fingerprintWork;
  const found = await fingerprint(field("id").value, field("master").value, signal).catch(
    () => undefined,
  );
  if (!found || signal.aborted) return;
  for (const id of FINGERPRINTS) {
    $(id).textContent = `${found.colour} ${found.animal}`;
    $(id).style.setProperty("--swatch", found.colour);
  }
}

// Not while typing: a fingerprint of each prefix would give the password away letter by letter.
function showFingerprint(): Promise<void> | undefined {
  if (field("id").value && field("master").value) fingerprintShown ??= findFingerprint();
  return fingerprintShown;
}

async function generate(event: Event): Promise<void> {
  event.preventDefault();
  follow("generate");
  const empty = Object.keys(REQUIRED).filter(
    (id) => !(id === "master" ? field(id).value : field(id).value.trim()),
  );
  for (const id of empty.reverse()) showError(id, REQUIRED[id]);
  if (empty.length) return;

  const shown = showFingerprint();
  const { signal } = passwordWork;
  const options = { ...optionsOf(readFields()), signal };
  showStatus("Working…");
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
    await shown;
    if (signal.aborted) return;
    showPassword(pass);
    $("result-service").textContent = $("normalized").textContent;
    $("result-id").textContent = field("id").value;
    $("result-options").textContent = describe(toSaved(optionsOf(readFields())));
    $("copy").focus({ preventScroll: true });
    showStatus(`${pass.length} characters, for ${$("normalized").textContent}`);
  } catch (error) {
    if (signal.aborted) return;
    $("status").textContent = "";
    showError(...blame(readFields(), field("master").value, error as Error));
  }
}

async function copy(): Promise<void> {
  try {
    await navigator.clipboard.writeText(password);
    showStatus("Copied.");
  } catch {
    showStatus("The browser would not copy it. Reveal it and copy it by hand.");
  }
}

/** The ID as it was at the last change. A saved site may fill it in. */
let lastId = "";

onChange(() => {
  if (field("id").value !== lastId) clearFingerprint();
  lastId = field("id").value;
  refresh();
  updateAddress();
});

for (const id of ["id", "master"]) $(id).addEventListener("blur", showFingerprint);
$("master").addEventListener("input", clearFingerprint);
$("form").addEventListener("input", ({ target }) => follow((target as HTMLElement).id));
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
