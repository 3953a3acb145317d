/** Service names. `URL` is not used: its results differ between runtimes. */
import { checkText, normalize } from "../base/text.ts";
import { readLegacy } from "./options.ts";

const beforeSlash = (text: string): string => text.split("/", 1)[0];

function standardName(typed: string): string {
  const text = normalize(typed, "service");
  const authority = /^(?:[a-z][a-z0-9+.-]*:)?\/\/([^/?#\\]*)/.exec(text)?.[1];
  if (authority !== undefined)
    return authority.slice(authority.lastIndexOf("@") + 1).trim() || text;
  return (text.includes(".") && beforeSlash(text).trim()) || text;
}

function legacyName(typed: string): string {
  // With no "://" the index is -1, so two characters go: aprico-gen does the same.
  const text = typed.startsWith("http") ? typed.slice(typed.indexOf("://") + 3) : typed;
  return text.includes(".") ? beforeSlash(text) : text;
}

/**
 * Reduces a URL or a name to the text that a site password is derived from.
 *
 * @throws `INVALID_ARGUMENT` for bad input, or `LIMIT_EXCEEDED`.
 * @example
 * ```ts
 * normalizeService("https://Example.com/login"); // "example.com"
 * ```
 */
export function normalizeService(service: string, options?: { legacy?: boolean }): string;
/** The form that `names.map(normalizeService)` calls. The index is ignored. */
export function normalizeService(service: string, index: number): string;
export function normalizeService(service: string, options?: { legacy?: boolean } | number): string {
  const typed = checkText(service, "service").trim().toLowerCase();
  return readLegacy(options) ? legacyName(typed) : standardName(typed);
}
