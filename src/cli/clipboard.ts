/** Puts text on the clipboard, through the system's own program for that. */
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import process from "node:process";
import { UniscryptError } from "../base/errors.ts";

/** By platform, in the order to try them. `clip.exe` also serves Linux under Windows. */
const PROGRAMS: Record<string, string[][]> = {
  darwin: [["pbcopy"]],
  win32: [["clip.exe"]],
  others: [
    // Left to guess the type, it takes a password that starts with "MM" for an image.
    ["wl-copy", "--type", "text/plain"],
    ["xclip", "-selection", "clipboard"],
    ["xsel", "--clipboard", "--input"],
    ["clip.exe"],
    ["termux-clipboard-set"],
  ],
};

/**
 * `clip.exe` guesses the encoding, and takes some ASCII for UTF-16. Passwords are ASCII, and Windows
 * knows that for certain in UTF-16, by its zero bytes. A byte-order mark would be pasted too.
 */
const bytesFor = (program: string, text: string): Buffer =>
  Buffer.from(text, program === "clip.exe" ? "utf16le" : "utf8");

const noClipboard = (cause: string): UniscryptError =>
  new UniscryptError(
    "MISSING_FEATURE",
    `there is no clipboard here: ${cause}, or leave out --copy`,
  );

/** Returns the function that copies. It throws at once if there is no program for that. */
export function findClipboard(): (text: string) => void {
  // A program in the current folder must not be handed a password.
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => isAbsolute(folder));
  const known = PROGRAMS[process.platform] ?? PROGRAMS.others;
  const found = known.flatMap(([name, ...args]) => {
    const path = folders.map((folder) => join(folder, name)).find((file) => existsSync(file));
    return path ? { name, path, args } : [];
  });
  if (!found.length)
    throw noClipboard(
      `install ${known
        .slice(0, 3)
        .map(([name]) => name)
        .join(" or ")}`,
    );

  return (text) => {
    // Some stay behind to serve the clipboard, and would keep a pipe of ours open.
    const copies = ({ name, path, args }: (typeof found)[number]): boolean =>
      spawnSync(path, args, {
        input: bytesFor(name, text),
        stdio: ["pipe", "ignore", "ignore"],
        timeout: 5000,
      }).status === 0;
    if (!found.some(copies)) {
      throw noClipboard(
        `${found.map(({ name }) => name).join(" and ")} failed. Run it on a desktop`,
      );
    }
  };
}
