// The one suite that every runtime runs. It uses nothing but the language.

const toHex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

/** Makes each call in its sync and its async form, and lists those with a wrong result. */
export async function conform(library, cases) {
  const failures = [];
  // On Node, a cold engine hands lone lanes to node:crypto. After this, they meet our own code.
  if (globalThis.process?.versions?.openssl) await library.scrypt("", "", 4096, 8, 16, 1);
  for (const { names, args, expected } of cases) {
    for (const name of names) {
      let result;
      try {
        result = await library[name](...args);
        result = ArrayBuffer.isView(result) ? toHex(result) : (result.pass ?? result);
      } catch (error) {
        result = error.code ?? String(error);
      }
      if (result !== expected) failures.push(`${name}(${JSON.stringify(args)}) gave ${result}`);
    }
  }
  return { backend: library.configure().backend, cases: cases.length, failures };
}
