/** Counts what one column holds, in bounded memory. */
import { Buffer } from "node:buffer";
import { orFault, UniscryptError } from "../../base/errors.ts";
import { secrets } from "../../base/secrets.ts";
import { meansNoPassword } from "../../base/unreadable.ts";
import { statedCandidates } from "../../hasher/candidates.ts";
import { anyIsCurrent } from "../../hasher/checked-policy.ts";
import type { OldHash } from "../../hasher/readers/old-hash.ts";
import { planWrap } from "../../hasher/wrapped/plan.ts";
import { candidatesFor } from "../../hasher/wrapped/unwrap.ts";
import { WRAPPED } from "../../stored/foreign.ts";
import { MAX_STORED } from "../../stored/options.ts";
import { readStored } from "../../stored/parse.ts";
import type { CommandPolicy } from "../policy.ts";
import { isFlag, isHashLike } from "./cells.ts";
import { type FirebaseCell, firebaseGroup } from "./firebase.ts";
import { FIREBASE_EXPORT, type Group, type Place, type Report } from "./report.ts";
import { heldIn, Looks, lookOf } from "./unreadable.ts";

/** A screenful. */
const MAX_PROBLEMS = 20;

/** Past this many, a layout's further costs are counted together. */
const MAX_GROUPS = 100;

/** The characters of base64 that hold the least key. */
const SHORTEST_KEY = 14;

/** An account that is locked, as LDAP keeps one that came from a Unix password file. */
const LOCKED = /^\{CRYPT\}[!*]/i;

/** How hashes are read, and what a current one is. */
export type Reader = CommandPolicy;

/** The settings that a hasher has without being told. */
const HASHER_HAS = ["previous.argon2", "previous.crypt"];

const loginOf = ({ stated }: Reader): string => (stated ? "createHasher" : "verifyAndUpgrade");

/** The function that reads a hash, and any setting that it needs. */
function readerOf(value: string, { stored, needs }: OldHash, reader: Reader): string {
  const { stated, settings } = reader;
  // The main entry reads no hash through padding or a mark of LDAP's.
  const isBare = (): boolean =>
    !(orFault(() => readStored(value, settings.format)) instanceof UniscryptError);
  if (!stated && stored && isBare()) return "verify";
  const isNeeded = needs && !(stated && HASHER_HAS.includes(needs.setting));
  return isNeeded ? `${loginOf(reader)} with ${needs.setting}` : loginOf(reader);
}

/** The group of one hash, as a count of one. It throws if the hash cannot be checked. */
function classify(value: string, reader: Reader): Group {
  const { algorithm, settings, previous } = reader;
  const [secret, wipe] = secrets();
  try {
    const read = candidatesFor(value, settings, secret, previous);
    const isUpToDate = anyIsCurrent(read, value, algorithm);
    if (read.notRun && !isUpToDate) throw read.notRun;
    const [first, second] = read.hashes;
    const current = read.hashes.find((each) => algorithm.isCurrent(each, value.trim()));
    // A layout that also fits a hash in a format was stated because the format's reading is wrong.
    const hash = current ?? ((first.stored && second) || first);
    const { layout, family, readings, isAssumed, look } = hash;
    const hasAnyLength = family === "scrypt" || family === "pbkdf2";
    const plan = planWrap(value, read, secret, reader);
    return {
      layout,
      costs: [...new Set(readings.map(({ costs }) => costs))].join(" or "),
      readBy: readerOf(value, hash, reader),
      count: 1,
      needRehash: isUpToDate ? 0 : 1,
      weakened: readings.every((reading) => algorithm.wouldWeaken(hash, reading)) ? 1 : 0,
      wrappable: "wrapped" in plan ? 1 : 0,
      assumed: !!isAssumed,
      ...(look ? { look } : {}),
      ...("why" in plan ? { notWrapped: plan.why } : {}),
      ...(hasAnyLength ? { keyBytes: readings[0].keyed?.key.length } : {}),
    };
  } finally {
    wipe();
  }
}

/** What to say of a value that is unreadable, since a whole hash stands after other text in it. */
function explainHeld(value: string, { code }: UniscryptError): string | undefined {
  const held = code === "MALFORMED_HASH" ? heldIn(value.trim()) : undefined;
  if (!held?.index || WRAPPED.test(value.trim())) return undefined;
  const orState = held.name === "bcrypt" ? ", or find its layout with uniscrypt identify" : "";
  return `the value is a hash of ${held.name} after other text: copy such hashes as they are${orState}`;
}

/** Whether a value has the shape of a layout that was stated. */
export function fitsLayout(value: string, { settings, previous }: Reader): boolean {
  if (!previous.layouts?.length || value.length < SHORTEST_KEY || value.length > MAX_STORED)
    return false;
  const { hashes, notRun } = statedCandidates(value, settings, (bytes) => bytes, previous);
  return hashes.length > 0 || !!notRun;
}

/** The counts for a column. Rows that it is not told of have no password. */
export class Tally {
  /** The values that are neither empty nor a mark of no password, and those that look like hashes. */
  values = 0;
  hashLike = 0;
  /** Of the values, those that are more than a yes or a no. */
  substantial = 0;
  private overLimit = 0;
  private wrapped = 0;
  private readonly groups: Map<string, Group> = new Map();
  private readonly problems: Report["problems"] = [];
  private readonly looks: Looks = new Looks();
  private readonly reader: Reader;

  constructor(reader: Reader) {
    this.reader = reader;
  }

  /** Counts a value. `explain` may know better than the readers why one cannot be read. */
  add(
    value: string | FirebaseCell,
    place: Place,
    explain?: (value: string) => string | undefined,
  ): void {
    const isText = typeof value === "string";
    const fits = isText && fitsLayout(value.trim(), this.reader);
    if (isText && !fits && (meansNoPassword(value) || LOCKED.test(value))) return;
    this.values++;
    if (isText && WRAPPED.test(value.trim())) this.wrapped++;
    if (!isText || !isFlag(value)) this.substantial++;
    const hasRoom = this.problems.length < MAX_PROBLEMS;
    const addLook = (): void =>
      this.looks.add(isText ? lookOf(value.trim()) : FIREBASE_EXPORT, place);
    if (!isText || fits || isHashLike(value.trim())) {
      this.hashLike++;
    } else if (!hasRoom && Buffer.byteLength(value) <= MAX_STORED) {
      // Most cells of an export are no hash, and an error for each would take minutes.
      addLook();
      return;
    }
    try {
      this.addTo(
        isText ? classify(value, this.reader) : firebaseGroup(value, loginOf(this.reader)),
      );
    } catch (error) {
      if (!(error instanceof UniscryptError)) throw error;
      if (error.code === "LIMIT_EXCEEDED") this.overLimit++;
      else addLook();
      const message = (isText && (explain?.(value) || explainHeld(value, error))) || error.message;
      if (hasRoom) this.problems.push({ ...place, code: error.code, message });
    }
  }

  private addTo(one: Group): void {
    const { groups } = this;
    const keyOf = ({ layout, costs, readBy, keyBytes, look, notWrapped }: Group): string =>
      [layout, costs, readBy, keyBytes, look, notWrapped].join("\n");
    const hasRoom = groups.size < MAX_GROUPS || groups.has(keyOf(one));
    const kind = hasRoom ? one : { ...one, costs: "others", keyBytes: undefined, look: undefined };
    const key = keyOf(kind);
    const group = groups.get(key) ?? {
      ...kind,
      count: 0,
      needRehash: 0,
      weakened: 0,
      wrappable: 0,
    };
    groups.set(key, group);
    group.count++;
    group.needRehash += one.needRehash;
    group.weakened += one.weakened;
    group.wrappable += one.wrappable;
  }

  /** The report on a column of `total` rows. */
  report(total: number, headerLine: number | null): Report {
    const { values, overLimit, problems } = this;
    const groups = [...this.groups.values()].sort((a, b) => b.count - a.count);
    const sum = (key: "count" | "needRehash" | "weakened" | "wrappable"): number =>
      groups.reduce((n, g) => n + g[key], 0);
    const readable = sum("count");
    return {
      total,
      readable,
      needRehash: sum("needRehash"),
      weakened: sum("weakened"),
      wrapped: this.wrapped,
      wrappable: sum("wrappable"),
      noPassword: total - values,
      unreadable: values - readable - overLimit,
      overLimit,
      headerLine,
      groups,
      problems,
      looks: this.looks.list(),
      notes: [],
    };
  }
}
