// What is measured: for each table, rows of [work's name, host, work, peers].

const NATIVE = ["node:crypto"];
const WASM = ["hash-wasm"];
const NOBLE = ["@noble/hashes"];

const small = { N: 2 ** 14, r: 8, p: 1, rounds: 21 };
const login = { N: 2 ** 15, r: 8, p: 3, viaHash: true };
const async = (work) => ({ ...work, async: true });

const both = (host, peers) => [
  ["`hashSync`", host, login, peers],
  ["`hash`", host, async(login), peers],
];

const withoutWasm = (browser) => [
  ["N=2^14, sync", `${browser}, no Wasm`, small, NOBLE],
  ["N=2^14, async", `${browser}, no Wasm`, async(small), NOBLE],
  [
    "N=2^14, p=4, async",
    `${browser}, no Wasm, workers`,
    async({ ...small, p: 4, rounds: 9 }),
    NOBLE,
  ],
];

/** Each row, and then the same with the peer's memory reused. That makes no difference to a first call. */
const bothWays = (rows) =>
  rows.flatMap(([title, host, work, peers]) => [
    [title, host, work, peers],
    [title, "Node, reusing", { ...work, warmOnly: true }, peers],
  ]);

const onHermes = { N: 2 ** 12, r: 8, p: 1, rounds: 5, warmOnly: true };

export const TABLES = {
  "Logins, at the default cost": [
    ...bothWays([
      ...both("Node", NATIVE),
      ["`hashSync`", "Node", login, WASM],
      [
        "`hashSync`, after a collection",
        "Node",
        { ...login, collect: true, warmOnly: true },
        NATIVE,
      ],
      ["16 `hash` calls at once", "Node", async({ ...login, calls: 16, rounds: 5 }), NATIVE],
    ]),
    ...["Deno", "Bun"].flatMap((host) => both(host, [...NATIVE, ...WASM, ...NOBLE])),
    ...["Chromium", "Firefox"].flatMap((host) => both(host, [...WASM, ...NOBLE])),
    ...both("workerd", [...NATIVE, ...NOBLE]),
  ],
  Keys: [
    ...bothWays([
      ...[NATIVE, WASM, ["sodium-native"]].map((peers) => ["N=2^14, sync", "Node", small, peers]),
      ["N=2^17, sync", "Node", { N: 2 ** 17, r: 8, p: 1 }, NATIVE],
      ["N=2^14, p=4, sync", "Node", { ...small, p: 4 }, NATIVE],
      ["N=2^14, 32 async calls at once", "Node", async({ ...small, calls: 32, rounds: 9 }), NATIVE],
      ["N=2^10, 200 async calls at once", "Node", async({ ...small, N: 1024, calls: 200 }), NATIVE],
      ["BIP38: N=2^14, p=8, async", "Node", async({ ...small, p: 8 }), NATIVE],
      ["Ethereum: N=2^18, r=1, p=8, async", "Node", async({ N: 2 ** 18, r: 1, p: 8 }), NOBLE],
    ]),
    ["N=2^14, async", "Chromium", async({ ...small, rounds: 5 }), ["scrypt-js"]],
  ],
  "Without WebAssembly": [
    ...withoutWasm("Chromium"),
    ...withoutWasm("Firefox"),
    ["N=2^12, sync", "Hermes", onHermes, NOBLE],
    ["N=2^12, async", "Hermes", async(onHermes), NOBLE],
  ],
};
