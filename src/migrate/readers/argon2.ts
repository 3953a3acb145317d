/** Argon2 hashes in PHC form, alone or as Django and Spring mark them. */
import {
  argon2d,
  argon2dAsync,
  argon2i,
  argon2iAsync,
  argon2id,
  argon2idAsync,
} from "@noble/hashes/argon2.js";
import { equalBytes } from "../../bytes.ts";
import { orOutOfMemory, overLimit, UniscryptError } from "../../errors.ts";
import { runWhole } from "../../scrypt/steps.ts";
import { fromBase64 } from "../../stored/encoding.ts";
import { storedLimits } from "../../stored/limits.ts";
import type { HashSettings } from "../../stored/options.ts";
import { checkKey } from "../../stored/parse.ts";
import { malformed, readAs, unreadable } from "../../stored/unreadable.ts";
import { inSlices } from "../slices.ts";
import { checkOtherCost, type OldHash, type Reading } from "./old-hash.ts";

const KINDS = {
  argon2d: { sync: argon2d, async: argon2dAsync },
  argon2i: { sync: argon2i, async: argon2iAsync },
  argon2id: { sync: argon2id, async: argon2idAsync },
};

type Kind = keyof typeof KINDS;

const START = /^(?:argon2|\{argon2[^{}]*\})?\$(argon2(?:id|i|d))\$/;

/** Hashes of version 16 were at first written with no version. */
const FIELDS = /^(?:v=(16|19)\$)?([^$]*)\$([^$]*)\$([^$]*)$/;

/** Of m·t, the KiB that are written in all. It allows four passes over 1 GiB. */
const MAX_WORK = 2 ** 22;

function readParameters(text: string): { m: number; t: number; p: number; data?: Uint8Array } {
  const pairs = text.split(",").map((pair) => /^(\w+)=(.*)$/.exec(pair) ?? ["", "", ""]);
  const given = new Map(pairs.map(([, name, value]) => [name, value]));
  if (given.has("keyid")) throw unreadable("is Argon2 under a secret key: pass previous.verify");
  const [m, t, p] = ["m", "t", "p"].map((name) => Number(/^\d+$/.exec(given.get(name) ?? "")));
  const data = given.get("data");
  if (!t || !p || m < 8 * p || pairs.length !== (data === undefined ? 3 : 4)) {
    throw malformed("its m, t and p are not valid");
  }
  return { m, t, p, data: data === undefined ? undefined : fromBase64(data) };
}

function argon2Reading(kind: Kind, rest: string, settings: HashSettings): Reading {
  const fields = FIELDS.exec(rest);
  if (!fields) throw malformed("it does not hold a version, costs, a salt and a key");
  const [, version = "16", parameters, saltText, keyText] = fields;
  const { m, t, p, data } = readParameters(parameters);
  const [salt, key] = [saltText, keyText].map(fromBase64);
  checkKey(key);
  if (salt.length < 8) throw malformed("its salt is under 8 bytes");

  const bytes = 1024 * m;
  const { maxmem } = storedLimits(settings);
  if (bytes > maxmem) {
    throw overLimit(`Argon2's memory is ${bytes}, over the limit of ${maxmem}: raise maxmem`);
  }
  checkOtherCost("Argon2 work m*t", m * t, MAX_WORK);
  // noble's own limit must fit 32 bits.
  const limit = Math.min(bytes, 2 ** 32 - 1);
  const options = {
    m,
    t,
    p,
    version: +version,
    dkLen: key.length,
    personalization: data,
    maxmem: limit,
  };

  return {
    costs: `m=${m},t=${t},p=${p}`,
    async matches(password, call) {
      const start = (beat: () => boolean): Promise<Uint8Array> => {
        const onProgress = (): void => {
          // This is how noble's work is stopped and wiped. Nothing sees the error.
          if (beat()) throw new Error("stopped");
        };
        return KINDS[kind].async(password, salt, { ...options, onProgress });
      };
      const inOnePiece = (): Uint8Array =>
        orOutOfMemory(() => KINDS[kind].sync(password, salt, options));
      const derived = await runWhole(call, {
        place: "here",
        bytes,
        run: (pause) => inSlices(pause, start, inOnePiece),
      });
      return equalBytes(derived, key);
    },
  };
}

/** Reads an Argon2 hash. `undefined` if it is not one; an error unless it is `wanted` and sound. */
export function readArgon2(
  text: string,
  settings: HashSettings,
  wanted = false,
): OldHash | undefined {
  const [start, kind] = START.exec(text) ?? [];
  if (!start) return undefined;
  if (!wanted) {
    throw new UniscryptError(
      "UNSUPPORTED_HASH",
      "the stored hash is Argon2, not scrypt: to replace it, pass previous.argon2: true or previous.verify",
    );
  }
  const read = (): Reading => argon2Reading(kind as Kind, text.slice(start.length), settings);
  return { layout: kind, readings: [readAs(kind, read)], needs: { setting: "previous.argon2" } };
}
