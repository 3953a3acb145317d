// The script of derive-key.html. The global uniscryptArgon2 comes from dist/argon2.min.js.
const $ = (id) => document.getElementById(id);
const toHex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

// Make a salt once for each vault, and store it there with the costs: the key depends on them all.
$("salt").value = toHex(crypto.getRandomValues(new Uint8Array(16)));

function showBusy(isBusy) {
  $("derive").disabled = isBusy;
  $("cancel").disabled = !isBusy;
  // A button that is disabled loses the keyboard's focus.
  $(isBusy ? "cancel" : "derive").focus();
}

$("form").onsubmit = async (event) => {
  event.preventDefault();
  const controller = new AbortController();
  $("cancel").onclick = () => controller.abort();
  $("key").value = "";
  $("progress").value = 0;
  $("status").textContent = "Working…";
  showBusy(true);
  try {
    const key = await uniscryptArgon2.deriveKey($("password").value, $("salt").value, {
      memoryCost: 256 * 1024, // In KiB.
      timeCost: $("passes").valueAsNumber,
      parallelism: 4,
      hashLength: 32,
      signal: controller.signal,
      onProgress(fraction) {
        $("progress").value = fraction;
      },
    });
    // A real page would hand the key to crypto.subtle.importKey here, and never show it.
    $("key").value = toHex(key);
    key.fill(0);
    $("status").textContent = "Done.";
  } catch (error) {
    $("progress").value = 0;
    $("status").textContent = controller.signal.aborted ? "Cancelled." : error.message;
  } finally {
    showBusy(false);
    // "wasm", or "js" where WebAssembly is forbidden.
    $("backend").value = uniscryptArgon2.configure().backend;
  }
};
