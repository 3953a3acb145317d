/** What every scheme takes and gives. */

/** The checked and normalised text that a password is derived from. */
export type Identity = { password: string; service: string; variant: string; hashId: string };

/** A site password, and the hash that it was drawn from, which is as secret. */
export type SitePassword = { pass: string; hash: string };
