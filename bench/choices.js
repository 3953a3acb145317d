// The rows that decide a choice of library: each algorithm against each peer, in every way of calling.
import { compare, firstCalls } from "./compare.js";
import { HOST_CALLS } from "./hosts.js";

const BURST = 24;

export const CHOICE_HEADER = [
  `| Work | Peer | One call, ms | Ratio | ${BURST} at once | After 20 idle seconds | First call | Peak MiB |`,
  "| --- | --- | --: | --: | --: | --: | --: | --: |",
];

/** Resolves to a line for each peer, and to the floors that were missed. */
export async function choice([title, host, work, floorsByPeer]) {
  const call = HOST_CALLS[host];
  const names = ["uniscrypt", ...Object.keys(floorsByPeer)];
  const burst = { ...work, calls: BURST };
  const quiet = await call("quiet", { ...work, idle: 20_000 }, names, work.pauses ?? 3);
  const first = await firstCalls(call, work, names);
  const peakOf = async (name) => (await call("first", burst, name)).peakMiB.toFixed(0);
  const ourPeak = await peakOf("uniscrypt");

  const [lines, misses] = [[], []];
  for (const [i, peer] of names.entries()) {
    if (!i) continue;
    // Each peer has a process of its own, since a slow one's turn would let our memory go cold.
    const pair = ["uniscrypt", peer];
    const samples = {
      warm: await call("warm", work, pair, 11),
      burst: await call("warm", burst, pair, floorsByPeer[peer].burst ? 5 : 1),
      quiet: [quiet[0], quiet[i]],
      first: [first[0], first[i]],
    };
    const results = Object.entries(samples).map(([kind, each]) => ({
      kind,
      ...compare(each, [peer], host),
    }));
    for (const { kind, ratio } of results) {
      if (ratio < floorsByPeer[peer][kind])
        misses.push(`${title}, ${peer}: ${kind} < ${floorsByPeer[peer][kind]}`);
    }
    const cells = [
      title,
      host === "Node" ? peer : `${peer}, on ${host}`,
      `${results[0].ours.toFixed(0)} / ${results[0].theirs.toFixed(0)}`,
      ...results.map(({ ratio }) => ratio.toFixed(1)),
      `${ourPeak} / ${await peakOf(peer)}`,
    ];
    lines.push(`| ${cells.join(" | ")} |`);
  }
  return { lines, misses };
}
