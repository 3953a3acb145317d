import { tryHost } from "../src/host/globals.ts";
import { toSaved } from "../src/saved-sites/sites.ts";
import { addressOf, readAddress } from "./address.ts";
import { describe, judgeRules, serviceWarnings, spaceWarnings, tickWarnings } from "./advice.ts";
import { blame, REQUIRED } from "./blame.ts";
import { $, field, showWarnings } from "./elements.ts";
import { fingerprint } from "./fingerprint.ts";
import { follow, onChange, readFields, serviceInUse, shown } from "./form.ts";
import { guardPresses } from "./presses.ts";
import { showRecall } from "./recall.ts";
import { showPassword, showStatus, startResult } from "./result.ts";
import { startSaved } from "./saved.ts";
import { normalized } from "./state.ts";
import { hasOptions, optionsOf } from "./values.ts";

/** Where the fingerprint shows: under the master password, and beside the result. */
const FINGERPRINTS = ["fingerprint", "result-fingerprint"];

/** The service that a damaged address gave, if the last one was damaged. */
let doubted: string | undefined;
let passwordWork = new AbortController();
let fingerprintWork = new AbortController();
/** Set from the start of that work, and resolved once its fingerprint shows. */
let fingerprintShown: Promise<void> | undefined;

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
  showWarnings("rules", [...tickWarnings(readFields()), ...warnings]);
  const isDoubted = doubted === "" || doubted === normalized(field("service").value);
  const damage = "Part of this page's address was not understood. Check the service and options.";
  showWarnings("address", isDoubted ? [damage] : []);
  $("bookmark").hidden = !service;
  document.title = `${service || "Site passwords"} · uniscrypt`;
  $("changed").hidden = !hasOptions(readFields());
  showRecall();
}

function updateAddress(): void {
  const url = Object.assign(new URL(location.href), { hash: addressOf(shown()) });
  // Some browsers limit how often a page may do this. The next change catches up.
  tryHost(() => history.replaceState(null, "", url));
}

function openAddress(): void {
  const { damaged, ...address } = readAddress(location.hash);
  doubted = damaged ? normalized(address.values.service) : undefined;
  follow({ kind: "open", ...address });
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

  const fingerprintFound = showFingerprint();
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
    await fingerprintFound;
    if (signal.aborted) return;
    follow({ kind: "derived" });
    showPassword(pass);
    $("result-service").textContent = $("normalized").textContent;
    $("result-id").textContent = field("id").value;
    $("result-options").textContent = describe(toSaved(optionsOf(readFields())));
    // Chromium copies nothing while the caret is still in a password field.
    getSelection()?.removeAllRanges();
    $("copy").focus({ preventScroll: true });
    showStatus(`${pass.length} characters, for ${$("normalized").textContent}`);
  } catch (error) {
    if (signal.aborted) return;
    $("status").textContent = "";
    showError(...blame(readFields(), field("master").value, error as Error));
  }
}

/** The ID as it was at the last change. A saved site may fill it in. */
let lastId = "";

onChange(() => {
  if (field("id").value !== lastId) {
    clearFingerprint();
    // If a saved site has changed the ID, no field will be left that would show it again.
    if (!document.activeElement?.matches("#id, #master")) showFingerprint();
  }
  lastId = field("id").value;
  refresh();
  updateAddress();
});

for (const id of ["id", "master"]) $(id).addEventListener("blur", showFingerprint);
$("master").addEventListener("input", clearFingerprint);
$("form").addEventListener("input", ({ target }) => follow((target as HTMLElement).id));
$("form").addEventListener("submit", generate);

// The Back button must not bring a secret back.
addEventListener("pagehide", () => {
  field("master").value = "";
  clearFingerprint();
  refresh();
});
addEventListener("hashchange", openAddress);
// This also runs on the way back, after a browser has put its own values into the form.
addEventListener("pageshow", openAddress);
guardPresses();
startResult();
startSaved();
