const LEFT = 440;
const WIDTH = 420;
const ROW = 26;
const TOP = 48;

/** Draws each row's two ratios as bars from 1×, on a log scale. */
export function chart(rows) {
  const x = (ratio) => (LEFT + (WIDTH * Math.log2(2 * ratio)) / 7).toFixed(1);
  const bottom = TOP + ROW * rows.length;
  const grid = [0.5, 1, 2, 4, 8, 16, 32, 64].map(
    (ratio) =>
      `<path d="M${x(ratio)} ${TOP}V${bottom}" stroke="${ratio === 1 ? "#555" : "#ddd"}"/>` +
      `<text x="${x(ratio)}" y="${bottom + 16}" text-anchor="middle">${ratio}×</text>`,
  );
  const bar = (ratio, y, colour) =>
    ratio ? `<path d="M${x(1)} ${y}H${x(ratio)}" stroke="${colour}" stroke-width="9"/>` : "";
  const bars = rows.map(({ label, warm, first }, i) => {
    const y = TOP + ROW * (i + 0.5);
    const name = `<text x="${LEFT - 8}" y="${y + 4}" text-anchor="end">${label}</text>`;
    return name + bar(warm, y - 5, "#2563eb") + bar(first, y + 5, "#d97706");
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="880" height="${bottom + 28}" font-family="sans-serif" font-size="12" fill="#111">
<rect width="100%" height="100%" fill="#fff"/>
<text x="16" y="20" font-size="14" font-weight="bold">The peer's time over uniscrypt's</text>
<text x="16" y="38">Blue is warm, and orange a first call. A bar to the left of 1× is a loss.</text>
${[...grid, ...bars].join("\n")}
</svg>
`;
}

const COLOURS = ["#2563eb", "#d97706"];

/** Draws each server's logins a second, and its p99 latency, at each load. */
export function loadChart(rows) {
  const [names, loads] = ["name", "load"].map((key) => [...new Set(rows.map((row) => row[key]))]);
  const panel = (left, title, key, digits) => {
    const most = Math.max(...rows.map((row) => row[key] ?? 0));
    const bars = rows.map((row) => {
      const server = names.indexOf(row.name);
      const x = left + 40 + 130 * loads.indexOf(row.load) + 46 * server;
      const top = 230 - (150 * (row[key] ?? 0)) / most;
      return (
        `<path d="M${x} 230V${top.toFixed(1)}" stroke="${COLOURS[server]}" stroke-width="40"/>` +
        `<text x="${x}" y="${(top - 5).toFixed(1)}" text-anchor="middle">${row[key]?.toFixed(digits) ?? "none"}</text>`
      );
    });
    const labels = loads.map(
      (load, i) =>
        `<text x="${left + 63 + 130 * i}" y="248" text-anchor="middle">${load}× capacity</text>`,
    );
    return [`<text x="${left}" y="54" font-weight="bold">${title}</text>`, ...bars, ...labels].join(
      "\n",
    );
  };
  return `<svg xmlns="http://www.w3.org/2000/svg" width="880" height="264" font-family="sans-serif" font-size="12" fill="#111">
<rect width="100%" height="100%" fill="#fff"/>
<text x="16" y="22" font-size="14">One login server on ${names[0]} (blue) and on ${names[1]} (orange), each loaded by its own capacity</text>
${panel(16, "Logins a second", "perSecond", 1)}
${panel(456, "p99 latency of those logins, ms", "p99", 0)}
</svg>
`;
}
