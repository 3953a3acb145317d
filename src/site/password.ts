/** Site passwords: derived from a master password each time, and never stored. */
import { CONTROL, type Control } from "../base/control.ts";
import type { Secret } from "../base/secrets.ts";
import { checkText } from "../base/text.ts";
import { runAsync, runSync, type Steps } from "../scrypt/steps.ts";
import { defaultScheme } from "./default-scheme.ts";
import { checkWellFormed, siteText } from "./derive.ts";
import { readSettings, type SiteOptions, type SiteSettings } from "./options.ts";
import { rulesScheme } from "./rules/scheme.ts";
import type { SitePassword } from "./scheme.ts";
import { normalizeService } from "./service.ts";

function passwordSteps(
  secret: Secret,
  password: string,
  service: string,
  hashId: string,
  settings: SiteSettings,
): Steps<SitePassword> {
  const { legacy, variant } = settings;
  const identity = {
    password: siteText(password, "password", legacy),
    service: normalizeService(service, { legacy }),
    hashId: checkText(hashId, "hashId"),
    variant,
  };
  if (!legacy) {
    checkWellFormed(identity.service, "service");
    checkWellFormed(hashId, "hashId");
  }
  return "plan" in settings
    ? rulesScheme(secret, identity, settings.plan)
    : defaultScheme(secret, identity, settings.shape, legacy);
}

/**
 * Derives the password for a service. The same input gives the same result in every version.
 *
 * @param password The master password.
 * @param service A name or URL, which goes through `normalizeService`.
 * @param hashId The result of `getHashId`.
 * @throws `INVALID_ARGUMENT` for bad input, `INVALID_RULES`, or `LIMIT_EXCEEDED`.
 * @example
 * ```ts
 * getPassword("letmein", "website.com", getHashId("user@email.com")).pass; // "gXUcHX1A4-r6j!iowG1L"
 * ```
 */
export function getPassword(
  password: string,
  service: string,
  hashId: string,
  options?: SiteOptions,
): SitePassword {
  return runSync((secret) =>
    passwordSteps(secret, password, service, hashId, readSettings(options)),
  );
}

/**
 * {@link getPassword} without blocking.
 *
 * @throws As {@link getPassword} does, by rejecting. It also rejects with `BUSY` or `CANCELLED`, or
 * the reason of its signal.
 * @example
 * ```ts
 * const { pass } = await getPasswordAsync("letmein", "website.com", hashId, { length: 16 });
 * ```
 */
export function getPasswordAsync(
  password: string,
  service: string,
  hashId: string,
  options?: SiteOptions & Control,
): Promise<SitePassword> {
  return runAsync(
    (secret) => passwordSteps(secret, password, service, hashId, readSettings(options, CONTROL)),
    options,
  );
}
