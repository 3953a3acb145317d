/** Shares the rounds of one unit with the helpers that its worker has been lent. */
import { MAX_THREADS, type Memory, type Shape } from "./code.ts";
import type { FromHelper, Link, Piece, ToHelper } from "./pieces.ts";

type Helper = {
  link: Link<ToHelper, FromHelper>;
  /** It has been sent nothing, is `joining` the memory, or can take a piece. */
  state: "new" | "joining" | "ready";
  piece?: Piece;
  /** Which of the stretches of scratch memory it has while it has a piece. This thread has the first. */
  scratch?: number;
};

/** The helpers of one batch. They write to its memory only while they have a piece, which is waited for. */
export class Crew {
  /** Whether a helper has died with a piece. A step cannot be made twice, so the unit is then spoilt. */
  hasFailed = false;
  /** The step at which the round that is being shared ends. */
  end = 0;
  private readonly helpers: Map<number, Helper> = new Map();
  private readonly shape: Shape;
  /** The pieces that this thread has yet to finish in this round. */
  private own: Piece[] = [];
  private resume?: () => void;

  constructor(shape: Shape) {
    this.shape = shape;
  }

  private get withPieces(): Helper[] {
    return Array.from(this.helpers.values()).filter(({ piece }) => piece);
  }

  private get idle(): Helper[] {
    return Array.from(this.helpers.values()).filter((it) => it.state === "ready" && !it.piece);
  }

  /** Whether any helper may be writing to the memory. */
  get isAtWork(): boolean {
    return this.withPieces.length > 0;
  }

  /** Whether a round has been split, and is not yet whole again. */
  get isInRound(): boolean {
    return this.own.length > 0 || this.isAtWork;
  }

  /** Takes a helper on. It is given work only once it has answered, so none is waited for to start. */
  add(id: number, link: Helper["link"]): void {
    const helper: Helper = { link, state: "new" };
    this.helpers.set(id, helper);
    link.onmessage = ({ data }) => {
      const { piece } = helper;
      Object.assign(helper, { state: "ready", piece: undefined });
      if (data.kind === "left") {
        this.remove(id);
        if (piece && (data.step ?? 0) < this.end)
          this.own.push({ ...piece, step: data.step ?? piece.step });
      }
      this.wake();
    };
  }

  /** Notes that a helper has died. */
  lose(id: number): void {
    this.hasFailed ||= !!this.helpers.get(id)?.piece;
    this.remove(id);
    this.wake();
  }

  private remove(id: number): void {
    const link = this.helpers.get(id)?.link;
    if (link) link.onmessage = null;
    link?.close();
    this.helpers.delete(id);
  }

  /** Sends the memory to new helpers. It must have its full size by now. */
  invite(memory: Memory): void {
    for (const helper of this.helpers.values()) {
      if (helper.state !== "new") continue;
      helper.state = "joining";
      helper.link.postMessage({ kind: "join", memory });
    }
  }

  /** Splits the rest of the round that `step` is in, if a helper is ready. No first or last step is shared. */
  beginRound(step: number, steps: number): void {
    const { count, round } = this.shape.parts ?? { count: 1, round: 1 };
    if (!step || step >= steps - 1 || !this.idle.length) return;
    this.end = Math.min(round * (Math.floor(step / round) + 1), steps - 1);
    this.own = [{ from: 0, to: count, step }];
  }

  /** This thread's next piece, after each idle helper has been given an even share of it. */
  takePiece(form: string): Piece | undefined {
    const [piece] = this.own;
    const { shape, end, idle } = this;
    for (const [i, helper] of piece ? idle.entries() : []) {
      const share = Math.floor((piece.to - piece.from) / (idle.length - i + 1));
      const taken = this.withPieces.map(({ scratch }) => scratch);
      let scratch = 1;
      while (taken.includes(scratch)) scratch++;
      if (!share || scratch >= MAX_THREADS) continue;
      const given = { from: piece.to - share, to: piece.to, step: piece.step };
      piece.to = given.from;
      Object.assign(helper, { piece: given, scratch });
      const scratchAt = scratch * (shape.parts?.scratch ?? 0);
      helper.link.postMessage({
        kind: "piece",
        assignment: { ...given, end, form, shape, scratchAt },
      });
    }
    return piece;
  }

  /** Notes that this thread has brought a piece to `step`. */
  advance(piece: Piece, step: number): void {
    piece.step = step;
    this.own = this.own.filter((each) => each.step < this.end);
  }

  /** Gives the round up, and asks the helpers to stop. */
  stop(): void {
    this.own = [];
    for (const { link } of this.withPieces) link.postMessage({ kind: "stop" });
  }

  /** If this thread has nothing to do but wait, resolves at the next news. */
  news(): Promise<void> | undefined {
    if (this.own.length || !this.isAtWork) return undefined;
    return new Promise((resume) => {
      this.resume = resume;
    });
  }

  /** Ends a wait for {@link news}. */
  wake(): void {
    this.resume?.();
  }

  /** Lets all helpers go. The pool takes them back. */
  close(): void {
    for (const id of this.helpers.keys()) this.remove(id);
  }
}
