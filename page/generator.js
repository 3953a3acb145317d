import { readAddress, writeAddress } from "./address.js";
import { judgeRules, sentence, serviceWarnings, spaceWarnings } from "./advice.js";
import { fingerprint } from "./fingerprint.js";

const $ = (id) => document.getElementById(id);

const REQUIRED = {
  id: "Enter your ID.",
  master: "Enter your master password.",
  service: "Enter the site's name or address.",
};

/** The field that each of the library's messages is about. The first match counts. */
const BLAME = [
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

function showPassword(text, reveal = false) {
  password = text;
  revealed = reveal;
  $("result").hidden = !text;
  // While it is masked, the password is not in the document at all.
  $("password").textContent = reveal ? text : "•".repeat(text.length);
  $("reveal").textContent = reveal ? "Hide" : "Reveal";
}

function showError(field, message) {
  $(`${field}-error`).textContent = message;
  $(field).setAttribute("aria-invalid", "true");
  if ($("options").contains($(field))) $("options").open = true;
  // The error takes the place of the same words in the hint.
  if (["rules", "length"].includes(field)) $("strength").textContent = "";
  $(field).focus();
}

function showWarnings(field, warnings) {
  const paragraph = (textContent) => Object.assign(document.createElement("p"), { textContent });
  const box = $(`${field}-warnings`);
  // Left as it is, a warning is not read out again at every key.
  if (box.textContent !== warnings.join("")) box.replaceChildren(...warnings.map(paragraph));
}

function readOptions() {
  const options = { length: $("length").value.trim() || undefined, variant: $("variant").value };
  if ($("rules").value.trim()) return { ...options, rules: $("rules").value };
  for (const name of ["letters", "numbers", "symbols", "legacy"]) options[name] = $(name).checked;
  return options;
}

function normalized(service, legacy) {
  try {
    return uniscrypt.normalizeService(service, { legacy });
  } catch {
    // The error shows when the password is asked for.
    return "";
  }
}

/** Drops the result and any work towards one, so that what shows always matches the inputs. */
function refresh() {
  passwordWork.abort();
  passwordWork = new AbortController();
  showPassword("");
  $("status").textContent = "";
  for (const error of $("form").querySelectorAll(".error")) error.textContent = "";
  for (const field of $("form").elements) field.removeAttribute("aria-invalid");

  const { rules, legacy, length, variant } = readOptions();
  const service = normalized($("service").value, legacy);
  const { strength, warnings } = judgeRules(rules, length);
  $("scheme").disabled = rules !== undefined;
  $("normalized").textContent = service;
  $("strength").textContent = strength;
  showWarnings("id", spaceWarnings($("id").value));
  showWarnings("service", serviceWarnings(service));
  showWarnings("variant", spaceWarnings(variant));
  showWarnings("rules", warnings);
  $("bookmark").hidden = !service;
  document.title = `${service || "Site passwords"} · uniscrypt`;
  $("changed").hidden = [...$("options").querySelectorAll("input, textarea")].every((field) =>
    field.type === "checkbox" ? field.checked === field.defaultChecked : !field.value,
  );
}

function remember() {
  const options = readOptions();
  const typed = $("service").value;
  const name = normalized(typed, options.legacy);
  // A pasted URL may hold a token or a login, so the name is kept instead wherever it means the same.
  writeAddress({ ...options, service: normalized(name, options.legacy) === name ? name : typed });
}

function recall() {
  const { values, damaged } = readAddress();
  for (const [name, value] of Object.entries(values)) {
    $(name)[typeof value === "boolean" ? "checked" : "value"] = value;
  }
  const damage = "Part of this page's address was not understood. Check the service and options.";
  showWarnings("address", damaged ? [damage] : []);
  refresh();
  remember();
  if (damaged || !$("changed").hidden) $("options").open = true;
  $(Object.keys(REQUIRED).find((field) => !$(field).value) ?? "generate").focus();
}

function clearFingerprint() {
  fingerprintWork.abort();
  fingerprintWork = new AbortController();
  $("fingerprint").textContent = "";
}

// Not while typing: a fingerprint of each prefix would give the password away letter by letter.
async function showFingerprint() {
  if (!$("id").value || !$("master").value || $("fingerprint").textContent) return;
  const found = await fingerprint($("id").value, $("master").value, fingerprintWork.signal).catch(
    () => undefined,
  );
  if (!found) return;
  $("fingerprint").textContent = `${found.colour} ${found.animal}`;
  $("fingerprint").style.setProperty("--swatch", found.colour);
}

async function generate(event) {
  event.preventDefault();
  refresh();
  const empty = Object.keys(REQUIRED).filter(
    (field) => !(field === "master" ? $(field).value : $(field).value.trim()),
  );
  for (const field of empty.reverse()) showError(field, REQUIRED[field]);
  if (empty.length) return;

  showFingerprint();
  const { signal } = passwordWork;
  const options = { ...readOptions(), signal };
  $("status").textContent = "Working…";
  try {
    const hashId = await uniscrypt.getHashIdAsync($("id").value, {
      legacy: options.legacy,
      signal,
    });
    const { pass } = await uniscrypt.getPasswordAsync(
      $("master").value,
      $("service").value,
      hashId,
      options,
    );
    showPassword(pass);
    $("status").textContent = `${pass.length} characters, for ${$("normalized").textContent}`;
    $("copy").focus();
  } catch ({ message }) {
    if (signal.aborted) return;
    $("status").textContent = "";
    const [field] = BLAME.find(([, pattern]) => pattern.test(message)) ?? ["generate"];
    showError(field, sentence(message.replace("be true", "be on")));
  }
}

async function copy() {
  try {
    await navigator.clipboard.writeText(password);
    $("status").textContent = "Copied.";
  } catch {
    $("status").textContent = "The browser would not copy it. Reveal it and copy it by hand.";
  }
}

for (const field of ["id", "master"]) {
  $(field).addEventListener("input", clearFingerprint);
  $(field).addEventListener("blur", showFingerprint);
}
$("form").addEventListener("input", refresh);
$("form").addEventListener("input", remember);
$("form").addEventListener("submit", generate);
$("copy").addEventListener("click", copy);
$("reveal").addEventListener("click", () => showPassword(password, !revealed));

// The Back button must not bring a secret back.
addEventListener("pagehide", () => {
  $("master").value = "";
  clearFingerprint();
  refresh();
});
addEventListener("hashchange", recall);
// This also runs on the way back, after a browser has put its own values into the form.
addEventListener("pageshow", recall);
