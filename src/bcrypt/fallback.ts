/** bcrypt by bcryptjs, on the calling thread, for where WebAssembly does not run. */
import { hash, hashSync } from "bcryptjs";
import { equalBytes } from "../base/bytes.ts";
import type { Report } from "../base/control.ts";
import { inSlices } from "../base/slices.ts";
import { readKeepingSurrogates, utf8 } from "../base/text.ts";
import type { Deriver } from "../pool/backends/whole-job.ts";
import type { FunctionWork } from "../pool/task.ts";
import type { Job } from "./job.ts";
import { keyOf, type Setting, writeHash } from "./text.ts";

/** Thrown for bytes that no text encodes to, since bcryptjs takes only text. */
export class NotText extends Error {}

/** A text whose bytes, as bcryptjs encodes them, start with `input`. */
function textFor(input: Uint8Array): string {
  // The input may end within a character. One of these ends makes that whole.
  for (const filler of [0x80, 0xbf]) {
    let text = "";
    for (let at = 0; at < input.length; ) {
      const first = input[at++];
      const more = first < 0xc0 ? 0 : first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
      let point = more ? first & (0x3f >> more) : first;
      for (let i = 0; i < more; i++) point = (point << 6) | ((input[at++] ?? filler) & 63);
      text += String.fromCodePoint(Math.min(point, 0x10ffff));
    }
    const bytes = utf8(text, readKeepingSurrogates);
    const fits = equalBytes(bytes.subarray(0, input.length), input);
    bytes.fill(0);
    if (fits) return text;
  }
  throw new NotText();
}

const keyInOnePiece = (text: string, setting: Setting): Uint8Array =>
  keyOf(hashSync(text, writeHash(setting)));

/** bcryptjs's async form cannot be stopped, and pauses every 100 ms. */
function work({ input, setting }: Job, report: Report): FunctionWork<Uint8Array> {
  const text = textFor(input);
  const start = (beat: () => void): Promise<Uint8Array> =>
    new Promise((resolve, reject) => {
      const done = (error: unknown, made = ""): void =>
        error ? reject(error) : resolve(keyOf(made));
      hash(text, writeHash(setting), done, (fraction) => {
        beat();
        report(fraction);
      });
    });
  return {
    where: "here",
    run: (pause) => inSlices(pause, start, () => keyInOnePiece(text, setting)),
  };
}

/** bcryptjs as a backend takes it. Both forms throw {@link NotText} before any work. */
export const BCRYPTJS: Deriver<Job> = {
  sync: ({ input, setting }) => keyInOnePiece(textFor(input), setting),
  work,
};
