import process from "node:process";
import type { Control } from "../base/control.ts";

/** Work that ends sooner shows nothing. */
const QUIET_MS = 300;

/** Runs `work`. If it is long and standard error is a terminal, what it shows is seen meanwhile. */
export async function withStatus<T>(
  work: (show: (text: string) => void) => Promise<T>,
): Promise<T> {
  const start = Date.now();
  let shown = "";
  const show = (text: string): void => {
    if (!process.stderr.isTTY || text === shown || Date.now() - start < QUIET_MS) return;
    shown = text;
    process.stderr.write(`\r${text}`);
  };
  try {
    return await work(show);
  } finally {
    if (shown) process.stderr.write(`\r${" ".repeat(shown.length)}\r`);
  }
}

/** A fraction as a percentage. */
export const percent = (fraction: number): string => `${Math.floor(100 * fraction)}%`;

/** {@link withStatus} for a call of the library, which shows a percentage. */
export const withProgress = <T>(work: (control: Control) => Promise<T>): Promise<T> =>
  withStatus((show) => work({ onProgress: (fraction) => show(`Working: ${percent(fraction)}`) }));
