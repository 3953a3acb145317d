// The order of events between a worker and its helpers, whose side of each link is played by hand.
import { expect, test, vi } from "vitest";
import { openBatch } from "../../src/batch/batch.ts";
import { Crew } from "../../src/batch/crew.ts";
import { help } from "../../src/batch/helper.ts";
import { noTimings } from "../../src/batch/timings.ts";

const [ROUND, SCRATCH] = [16, 8];
const SHAPE = {
  args: [],
  scratch: 4 * SCRATCH,
  stride: 16,
  outputAt: 0,
  slice: 1,
  filling: 0,
  parts: { count: 4, round: ROUND, scratch: SCRATCH },
};

vi.mock("../../src/batch/arena.ts", () => ({ instantiate: (module) => module }));

function newLink() {
  const link = { sent: [], close() {} };
  link.postMessage = (message) => link.sent.push(message);
  link.hear = (data) => link.onmessage({ data });
  return link;
}

/** A unit whose helpers have each been given a piece, and whose own thread has finished its share. */
function waitingFor(helpers) {
  const memory = { buffer: new ArrayBuffer(SHAPE.scratch + SHAPE.stride) };
  const bytes = new Uint8Array(memory.buffer);
  const instance = { mix() {}, wipe: (at, length) => bytes.fill(0, at, at + length) };
  const arena = { kind: "shared", memory, instanceOf: () => instance, grow: () => 0 };
  const batch = {
    shape: SHAPE,
    blocks: [Uint8Array.of(1)],
    steps: [4 * ROUND],
    forms: [{ name: "mix", width: 1 }],
    timings: noTimings(),
  };
  const crew = new Crew(SHAPE);
  const links = Array.from({ length: helpers }, newLink);
  for (const [id, link] of links.entries()) crew.add(id, link);
  const running = openBatch(arena, {}, batch, () => 0, crew);
  running.advance();
  for (const link of links) link.hear({ kind: "ready" });
  for (let slices = 0; slices < ROUND && !running.news(); slices++) running.advance();
  expect(links.map(({ sent }) => sent.at(-1).kind)).toEqual(links.map(() => "piece"));
  return { bytes, batch, crew, links, running };
}

test("no two threads have the same scratch memory", () => {
  const { links } = waitingFor(3);
  const addresses = links.map(({ sent }) => sent.at(-1).assignment.scratchAt);
  expect(addresses).toEqual([SCRATCH, 2 * SCRATCH, 3 * SCRATCH]);
});

test("a dropped unit tells its helpers to stop, and is wiped after the last has left", () => {
  const { bytes, batch, links, running } = waitingFor(2);
  batch.blocks[0] = undefined;
  for (const link of links) {
    expect(running.advance()).toBeLessThan(Infinity);
    expect(link.sent.at(-1)).toEqual({ kind: "stop" });
    bytes.fill(7);
    link.hear({ kind: "left", step: 2 });
  }
  expect(running.advance()).toBe(Infinity);
  expect(bytes.some(Boolean)).toBe(false);
});

test("a lost helper ends the wait, and fails the unit once the others have left", async () => {
  const { crew, links, running } = waitingFor(2);
  const onNews = vi.fn();
  running.news().then(onNews);
  crew.lose(0);
  await Promise.resolve();
  expect(onNews).toHaveBeenCalled();
  expect(running.advance()).toBeLessThan(Infinity);
  links[1].hear({ kind: "left", step: 2 });
  expect(() => running.advance()).toThrow("a helper was lost");
});

test("a recalled helper leaves at its next slice, and says how far it came", async () => {
  const [link, mix, onReturned] = [newLink(), vi.fn(), vi.fn()];
  const recall = help(link, { mix }, () => Promise.resolve(), onReturned);
  link.hear({ kind: "join" });
  const piece = { from: 2, to: 4, step: 1 };
  const assignment = { ...piece, end: ROUND, form: "mix", shape: SHAPE, scratchAt: SCRATCH };
  const run = link.hear({ kind: "piece", assignment });
  recall();
  await run;
  expect(link.sent.at(-1)).toEqual({ kind: "left", step: 3 });
  expect([mix.mock.calls.length, onReturned.mock.calls.length]).toEqual([1, 1]);
});
