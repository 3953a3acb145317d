/** The files that hold a secret: `--pepper-file`, and `--secret-file` for what layouts call `<secret>`. */
import { isUtf8 } from "node:buffer";
import { invalid } from "../base/errors.ts";
import { utf8 } from "../base/text.ts";
import { encodingOf } from "../saved-sites/encoding.ts";
import type { Given } from "./arguments.ts";
import { readNamed } from "./files.ts";
import { warn } from "./warnings.ts";

const [CR, LF] = [13, 10];
const SPACES = [CR, LF, 9, 32];

/** A file's bytes as they are or, after the byte-order mark that Windows adds, its text as UTF-8. */
function contentOf(bytes: Uint8Array): Uint8Array {
  const encoding = encodingOf(bytes);
  const isMarked = encoding !== "utf-8" || [0xef, 0xbb, 0xbf].every((it, i) => bytes[i] === it);
  return isMarked ? utf8(new TextDecoder(encoding).decode(bytes)) : bytes;
}

/** The pepper or the site's secret, less one last line break, for the caller to wipe. */
export function secretFrom(given: Given, name: "pepper" | "secret"): Uint8Array | undefined {
  const path = given.text(`${name}-file`);
  if (path === undefined) return undefined;
  const file = readNamed(path, `the file of --${name}-file`);
  const bytes = contentOf(file);
  const lineEnd = bytes.at(-1) === LF ? (bytes.at(-2) === CR ? 2 : 1) : 0;
  const secret = Uint8Array.from(bytes.subarray(0, bytes.length - lineEnd));
  for (const each of [file, bytes]) each.fill(0);
  if (!secret.length) throw invalid(`the file of --${name}-file is empty`);
  if ([secret[0], secret[secret.length - 1]].some((byte) => SPACES.includes(byte))) {
    warn(`the ${name} starts or ends with white space. That counts as part of it`);
  }
  if (!isUtf8(secret)) warn(`the ${name} is not text in UTF-8, so its bytes are taken as they are`);
  return secret;
}
