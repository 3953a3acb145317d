/** Puts text on the clipboard, through the system's own program for that. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import process from "node:process";
import { UniscryptError } from "../errors.ts";

/** By platform, in the order to try them. `clip.exe` also serves Linux under Windows. */
const PROGRAMS: Record<string, string[][]> = {
  darwin: [["pbcopy"]],
  win32: [["clip.exe"]],
  others: [
    ["wl-copy"],
    ["xclip", "-selection", "clipboard"],
    ["xsel", "--clipboard", "--input"],
    ["clip.exe"],
    ["termux-clipboard-set"],
  ],
};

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

  return (input) => {
    // Some stay behind to serve the clipboard, and would keep a pipe of ours open.
    const copies = ({ path, args }: (typeof found)[number]): boolean =>
      spawnSync(path, args, { input, stdio: ["pipe", "ignore", "ignore"], timeout: 5000 })
        .status === 0;
    if (!found.some(copies)) {
      throw noClipboard(
        `${found.map(({ name }) => name).join(" and ")} failed. Run it on a desktop`,
      );
    }
  };
}
