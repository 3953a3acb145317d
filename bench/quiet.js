// Calls after 20 idle seconds. Every library of every row has a process, and all share one cycle.
import { join } from "node:path";
import { NEWEST_BIN } from "../test/hosts/support/app.js";
import { ROOT } from "../test/support/process.js";
import { startPlayer } from "./player.js";
import { sleep } from "./traffic.js";

const NODES = { Node: process.execPath, "the newest Node": join(NEWEST_BIN, "node") };

/** Resolves to a map from each row to its entrants' samples. A failure is kept as their `error`. */
export async function quietCalls(rows, idleMs = 20_000, cycles = 5) {
  const seats = rows.flatMap((row) => {
    const [, host, work, peers] = row;
    return ["uniscrypt", ...Object.keys(peers)].map((name) => ({
      row,
      player: startPlayer(ROOT, name, work, NODES[host]),
      samples: [],
    }));
  });
  const ask = (seat, ...message) =>
    seat.player.ask(...message).catch((error) => {
      seat.error ??= error;
    });
  try {
    // The first calls let the allocator and the compiler settle.
    for (const seat of seats) {
      await ask(seat, "first");
      for (let call = 0; call < 3; call++) await ask(seat, "calls", 1);
    }
    await sleep(seats.length && idleMs);
    for (let cycle = 1; cycle <= cycles && seats.length; cycle++) {
      console.error(`Quiet calls, ${cycle} of ${cycles}`);
      // A call straight after another would get the pages that the other had just freed.
      for (const seat of seats) {
        const slot = sleep(idleMs / seats.length);
        seat.samples.push(await ask(seat, "calls", 1));
        await slot;
      }
    }
  } finally {
    await Promise.all(seats.map(({ player }) => player.stop()));
  }
  return new Map(rows.map((row) => [row, seats.filter((seat) => seat.row === row)]));
}
