// The rows that decide a choice of library: each algorithm against each peer, in every way of calling.
import { compare } from "./compare.js";
import { closeHosts, HOST_CALLS } from "./hosts.js";
import { BURST, SLOW_PEERS } from "./rows.js";
import { median } from "./traffic.js";

const FEWEST_SAMPLES = 3;

/** Entrants take turns, each for as many samples as it has a count. One's failure stops no other. */
async function inTurns(names, countOf, take) {
  const seats = names.map(() => ({ samples: [] }));
  for (let round = 0; round < Math.max(...names.map(countOf)); round++) {
    for (const [i, name] of names.entries()) {
      if (round >= countOf(name) || seats[i].error) continue;
      try {
        seats[i].samples.push(await take(name));
      } catch (error) {
        seats[i].error = error;
      }
    }
  }
  return seats;
}

function samplesOf(seats, i) {
  const pair = [seats[0], seats[i]];
  for (const { error } of pair) if (error) throw error;
  return pair.map(({ samples }) => samples);
}

/**
 * Resolves to a result for each peer, with a figure for each way of calling that was measured.
 * `quiet` has the row's quiet calls, if any. `fail` is told of errors, and of floors that are missed.
 */
export async function choice([title, host, work, floorsByPeer], quiet, fail) {
  const call = HOST_CALLS[host];
  const peers = Object.keys(floorsByPeer);
  const names = ["uniscrypt", ...peers];
  const isSlow = (name) => SLOW_PEERS.includes(name);
  const hasFloor = (name, kind) =>
    name === "uniscrypt" ? peers.some((peer) => hasFloor(peer, kind)) : floorsByPeer[name][kind];
  const progress = (what) => console.error(`${title}, on ${host}: ${what}`);

  const seats = { quiet };
  if (!work.oneCallOnly) {
    progress("first calls");
    const firstsOf = (name) => (hasFloor(name, "first") ? 21 : isSlow(name) ? FEWEST_SAMPLES : 7);
    seats.first = await inTurns(names, firstsOf, (name) => call("first", work, name));
    progress(`${BURST} at once`);
    const burstsOf = (name) => (hasFloor(name, "burst") && !isSlow(name) ? 5 : FEWEST_SAMPLES);
    seats.burst = await inTurns(names, burstsOf, (name) =>
      call("burst", { ...work, calls: BURST }, name, isSlow(name) ? 2 : BURST),
    );
  }

  progress("one call");
  const results = [];
  for (const [i, peer] of peers.entries()) {
    const result = { title, host, peer };
    for (const kind of ["warm", ...Object.keys(seats).filter((each) => seats[each])]) {
      const label = `${title}, ${peer}, on ${host}: ${kind}`;
      try {
        const samples =
          kind === "warm"
            ? await call("warm", work, ["uniscrypt", peer], isSlow(peer) ? 5 : 11)
            : samplesOf(seats[kind], i + 1);
        result[kind] = compare(samples, [peer], host);
        if (kind === "burst") result.mib = samples.map((each) => median(each.map((s) => s.mib)));
        const [{ ratio }, floor] = [result[kind], floorsByPeer[peer][kind]];
        if (ratio < floor) fail(`${label} is ${ratio.toFixed(3)}, under its floor of ${floor}`);
      } catch (error) {
        fail(`${label} was not measured: ${error.message}`);
      }
    }
    results.push(result);
  }
  await closeHosts();
  return results;
}
