/** A password as it was typed, and its Unicode spellings. */
import { type Input, toBytes } from "../base/bytes.ts";
import type { Secret } from "../base/secrets.ts";
import { normalize, utf8, withSurrogates } from "../base/text.ts";
import type { Codec } from "./codec.ts";
import type { HashSettings } from "./options.ts";

/** A Unicode form, or `false` for none. */
export type UnicodeForm = "NFC" | "NFKC" | false;

/** The form that passwords are put in, for a format. */
export const formFor = (
  { normalize }: Pick<HashSettings, "normalize">,
  codec?: Pick<Codec, "normalize">,
): UnicodeForm => normalize ?? codec?.normalize ?? "NFC";

/** One call's password. Normalising can be slow, so each form is made once. */
export class Password {
  /** A copy of its bytes, as typed. */
  readonly typed: Uint8Array;
  private readonly text?: string;
  private readonly secret: Secret;
  private readonly forms: { NFC?: Uint8Array; NFKC?: Uint8Array } = {};

  /** Checks and copies it. All of its bytes are marked with `secret`. */
  constructor(secret: Secret, given: Input) {
    this.typed = secret(toBytes(given, "password"));
    this.text = typeof given === "string" ? given : undefined;
    this.secret = secret;
  }

  /** Its bytes in a form. They are `typed` itself if that changes nothing, or it is no text. */
  inForm(form: UnicodeForm): Uint8Array {
    const { text } = this;
    if (!form || text === undefined) return this.typed;
    if (!this.forms[form]) {
      const normal = normalize(text, "password", form);
      this.forms[form] = normal === text ? this.typed : this.secret(utf8(normal));
    }
    return this.forms[form];
  }

  /** Its bytes as bcryptjs encodes them, if those differ. */
  keepingSurrogates(): Uint8Array | undefined {
    const bytes = this.text === undefined ? undefined : withSurrogates(this.text);
    return bytes && this.secret(bytes);
  }

  /** What to try: its bytes in a form and then, if those differ, as typed. */
  spellings(form: UnicodeForm): Uint8Array[] {
    const normal = this.inForm(form);
    return normal === this.typed ? [normal] : [normal, this.typed];
  }
}
