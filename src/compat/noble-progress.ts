/** Progress as @noble/hashes reports it. */
import type { Control } from "../base/control.ts";

/** Unlike the main entry, noble never reports 0, and ignores what the callback returns. */
export function controlOf(opts: { onProgress?: (progress: number) => void } | undefined): Control {
  const onProgress = opts?.onProgress;
  if (typeof onProgress !== "function") return { onProgress };
  return { onProgress: (fraction) => void (fraction > 0 && onProgress(fraction)) };
}
