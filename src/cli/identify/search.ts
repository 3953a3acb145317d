/** Finds the recipe of one hash from its password, by trying the cheapest and likeliest first. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { equalBytes } from "../../base/bytes.ts";
import { secrets } from "../../base/secrets.ts";
import { MIN_KEY } from "../../base/unreadable.ts";
import { NOTHING } from "../../hasher/layouts/evaluate.ts";
import { cores } from "../../host/globals.ts";
import { bareHash, needsCrypt } from "../../stored/marks.ts";
import { Password } from "../../stored/password.ts";
import { merged, type Needed } from "../needed.ts";
import type { Cut } from "./cuts.ts";
import { type Known, keyStart, passesOf } from "./derive.ts";
import { layoutOf } from "./numbers.ts";
import { type Account, type Proof, prove } from "./prove.ts";
import { queuesFor, type Trial } from "./queue.ts";

/** What came of a search. */
export type Outcome = {
  /** Options that have logged the password in and refused another, if any were found. */
  needed?: Needed;
  /** How many recipes were tried, and whether the time ran out before the rest. */
  tried: number;
  isCutShort?: boolean;
  /** Why a recipe that may be right could not be run, if it is over a limit. */
  overLimit?: string;
};

/** What a search is asked for. */
export type Asked = {
  /** The options for the table's other kinds of hash. What it finds is added to them. */
  earlier: Needed;
  /** The proof under the program's policy, if there is one. It has the last word. */
  underPolicy?: Proof;
  /** No trial starts that might end later than this. */
  seconds: number;
  /** Gets the fraction of that time that is gone. */
  show(fraction: number): void;
};

/** How long this thread works before it looks after the others. */
const TURN_MS = 2;

/** Node's thread pool runs no more at once. */
const MOST_AWAY = 4;

const startsKey = (start: Uint8Array, { key }: Cut): boolean =>
  start[0] === key[0] && equalBytes(start.subarray(0, MIN_KEY), key.subarray(0, MIN_KEY));

/** One search, from its start to its outcome. */
class Search {
  readonly outcome: Outcome = { tried: 0 };
  private readonly start = Date.now();
  private readonly stop = new AbortController();
  private lastTurn = this.start;
  private readonly account: Account;
  private readonly spellings: Uint8Array[];
  private readonly asked: Asked;
  private readonly mostMs: number;

  constructor(account: Account, spellings: Uint8Array[], asked: Asked) {
    this.account = account;
    this.spellings = spellings;
    this.asked = asked;
    this.mostMs = 1000 * asked.seconds;
  }

  private get isOver(): boolean {
    return this.stop.signal.aborted;
  }

  /** Ends the search if these options are right, together with the earlier ones. */
  async offer(own: Needed): Promise<void> {
    const needed = merged([this.asked.earlier, own]);
    const { underPolicy } = this.asked;
    let verdict = await prove(this.account, needed);
    // A refusal under a policy is slow, so a layout that is wrong by itself goes no further.
    if (underPolicy && (verdict || !own.previous?.layouts)) {
      verdict = await underPolicy(this.account, needed);
    }
    if (verdict === true) {
      this.outcome.needed ??= needed;
      this.stop.abort();
    } else if (verdict && verdict.code === "LIMIT_EXCEEDED") {
      this.outcome.overLimit ??= verdict.message;
    }
  }

  /** Offers a trial's layout for each cut. Part of a key would match too, so the longest goes first. */
  private async offerEach({ guess, mix }: Trial, cuts: Cut[], passes?: number): Promise<void> {
    const recipe = { ...guess.recipe, ...mix, ...(passes ? { iterations: passes } : {}) };
    for (const cut of [...cuts].sort((a, b) => b.key.length - a.key.length)) {
      if (this.outcome.needed) return;
      await this.offer({ previous: { layouts: [layoutOf(this.account.stored, cut, recipe)] } });
    }
  }

  private async giveTurn(): Promise<void> {
    this.asked.show(Math.min(1, (Date.now() - this.start) / this.mostMs));
    await nextTurn();
    this.lastTurn = Date.now();
  }

  private async scan(trial: Trial, known: Known): Promise<void> {
    const { cuts, isScan, kind, recipe } = trial.guess;
    let passes = 0;
    for (const start of passesOf(trial, known)) {
      passes++;
      const fits = (cut: Cut): boolean => startsKey(start, cut);
      // What a digest's later passes hash cannot be told from its first.
      if (cuts.some(fits) && (passes > 1 || !kind.startsWith("iterated"))) {
        return this.offerEach(trial, cuts.filter(fits), isScan ? passes : undefined);
      }
      if (passes >= (recipe.iterations ?? 1) || this.isOver) return;
      if (passes % 256 === 0) await this.giveTurn();
    }
  }

  private async attempt(trial: Trial): Promise<void> {
    const { cuts, isAway, salt = NOTHING } = trial.guess;
    if (cuts[0].bcryptCost) return this.offerEach(trial, cuts.slice(0, 1));
    for (const password of this.spellings) {
      const known = { password, salt, secret: this.account.secret ?? NOTHING };
      if (isAway) {
        const start = await keyStart(trial, known, this.stop.signal);
        const fitting = cuts.filter((cut) => startsKey(start, cut));
        start.fill(0);
        await this.offerEach(trial, fitting);
      } else {
        await this.scan(trial, known);
      }
    }
  }

  /** Runs trials until there are none, or the search is over. Several may share one queue. */
  private async work(trials: Iterator<Trial>): Promise<void> {
    while (!this.isOver) {
      const { done, value: trial } = trials.next();
      if (done) return;
      if (Date.now() - this.start + 2 * trial.guess.ms > this.mostMs) {
        this.outcome.isCutShort = true;
      } else {
        this.outcome.tried++;
        await this.attempt(trial).catch((error) => {
          if (error !== this.stop.signal.reason) throw error;
        });
      }
      if (Date.now() - this.lastTurn >= TURN_MS) await this.giveTurn();
    }
  }

  /** This thread takes the trials that need it, while the other cores take the rest. */
  async run(): Promise<void> {
    const { here, away } = queuesFor(this.account);
    const timer = setTimeout(
      () => {
        this.outcome.isCutShort = true;
        this.stop.abort();
      },
      this.mostMs - (Date.now() - this.start),
    );
    const others = Math.max(1, Math.min(cores() - 1, MOST_AWAY));
    try {
      await Promise.all([
        this.work(here),
        ...Array.from({ length: others }, () => this.work(away)),
      ]);
    } finally {
      clearTimeout(timer);
      this.stop.abort();
    }
  }
}

/** Tries the built-in readers, and then searches. */
export async function search(account: Account, asked: Asked): Promise<Outcome> {
  const [secret, wipe] = secrets();
  try {
    const one = new Search(account, new Password(secret, account.password).spellings("NFC"), asked);
    const argon2 = account.stored.includes("$argon2");
    const crypt = needsCrypt(bareHash(account.stored.trim()));
    await one.offer({ previous: { argon2, crypt } });
    if (!one.outcome.needed) await one.run();
    return one.outcome;
  } finally {
    wipe();
  }
}
