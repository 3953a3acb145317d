/** The options that `identify` prints, and that `--layouts` reads. */
import type { Layout } from "../hasher/layouts/layout.ts";

/** The options that a login needs for some hashes, but for the site's secret. */
export type Needed = {
  previous?: { layouts?: readonly Layout[]; argon2?: boolean; crypt?: boolean; guess?: boolean };
};

/** Options that read all that each of these does. Layouts keep their order, and stand once. */
export function merged(all: Needed[]): Needed {
  const parts = all.map(({ previous = {} }) => previous);
  const nameOf = (layout: Layout): string => JSON.stringify(layout, Object.keys(layout).sort());
  const layouts = new Map(
    parts.flatMap((part) => part.layouts ?? []).map((it) => [nameOf(it), it]),
  );
  const previous = {
    ...(layouts.size ? { layouts: [...layouts.values()] } : {}),
    ...(parts.some(({ argon2 }) => argon2) ? { argon2: true } : {}),
    ...(parts.some(({ crypt }) => crypt) ? { crypt: true } : {}),
    ...(parts.some(({ guess }) => guess === false) ? { guess: false } : {}),
  };
  return Object.keys(previous).length ? { previous } : {};
}
