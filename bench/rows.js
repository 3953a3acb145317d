// What is measured: for each table, rows of [work's name, host, work, peers].
// Only the manual's rows have floors against peers. Other losses are for `--against` to find.

const NATIVE = ["node:crypto"];
const WASM = ["hash-wasm"];
const NOBLE = ["@noble/hashes"];

const small = { N: 2 ** 14, r: 8, p: 1, rounds: 21 };
const login = { N: 2 ** 15, r: 8, p: 3, via: "hash" };
const async = (work) => ({ ...work, async: true });

/** One of OWASP's settings, of which four lanes fit in Cloudflare's memory. */
const edgeLogin = async({ ...login, N: 2 ** 14, p: 5 });

const fixedSalt = { N: 1024, r: 8, p: 1, via: "hashPassword", salt: "staticSalt123" };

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

const onNode = (title, work) => [title, "Node", work, NATIVE];

const onHermes = { N: 2 ** 12, r: 8, p: 1, rounds: 5, warmOnly: true };

const bcrypt = (cost) => ({ algorithm: "bcrypt", cost });
const argon2 = (memoryCost, timeCost, parallelism) => ({
  algorithm: "argon2",
  costs: { memoryCost, timeCost, parallelism },
});
const owasp = argon2(19456, 2, 1);

const defaults = argon2(65536, 3, 4);
const alone = (work) => ({ ...work, oneCallOnly: true });

/** How many calls are made at once. */
export const BURST = 24;

/** Those that work on the calling thread alone. They get few samples, to keep a run short. */
export const SLOW_PEERS = ["hash-wasm", "bcryptjs"];

/** Only this table's rows have quiet calls. */
export const USUAL_COSTS = "At the usual costs";

/**
 * The manual's tables. Each peer has its floors, the least that its time over ours may be: for one
 * `warm` call, a `burst`, a call after a `quiet` spell, and the `first`.
 */
export const CHOICES = {
  [USUAL_COSTS]: [
    [
      "scrypt, default",
      "Node",
      async(login),
      { "node:crypto": { burst: 1.5, quiet: 1.2, first: 0.9 }, "hash-wasm": {} },
    ],
    [
      "bcrypt, cost 10",
      "Node",
      bcrypt(10),
      {
        bcrypt: { warm: 0.9, burst: 2, first: 0.72 },
        "@node-rs/bcrypt": {},
        bcryptjs: { first: 1.05 },
        "hash-wasm": {},
      },
    ],
    [
      "Argon2id, 19 MiB",
      "Node",
      owasp,
      {
        argon2: { warm: 1.2, burst: 1.2, quiet: 0.85 },
        "@node-rs/argon2": {},
        "hash-wasm": { warm: 2, burst: 2, first: 1.2 },
      },
    ],
    ["Argon2id, 19 MiB", "the newest Node", owasp, { "node:crypto": {} }],
  ],
  "At higher costs": [
    [
      "bcrypt, cost 12",
      "Node",
      bcrypt(12),
      { bcrypt: { warm: 0.9, burst: 2 }, "@node-rs/bcrypt": {}, bcryptjs: {}, "hash-wasm": {} },
    ],
    [
      "Argon2id, default",
      "Node",
      defaults,
      { argon2: { warm: 1.4 }, "@node-rs/argon2": { warm: 0.55 }, "hash-wasm": {} },
    ],
    ["Argon2id, default", "the newest Node", defaults, { "node:crypto": {} }],
    ["Argon2id, default", "Bun", alone(defaults), { "hash-wasm": {} }],
    ["Argon2id, default", "isolated Chromium", alone(defaults), { "hash-wasm": {} }],
    ["Argon2id, 256 MiB", "Node", alone(argon2(262144, 2, 4)), { argon2: { warm: 1.4 } }],
  ],
};

/** The README's rows, as [work's name, peer, whether that is an addon]. */
export const README_ROWS = [
  ["scrypt, default", "node:crypto"],
  ["bcrypt, cost 10", "bcrypt", true],
  ["bcrypt, cost 10", "bcryptjs"],
  ...["Argon2id, default", "Argon2id, 19 MiB"].flatMap((title) => [
    [title, "argon2", true],
    [title, "@node-rs/argon2", true],
    [title, "hash-wasm"],
  ]),
];

/** Logins a second of the Express app, over the addon's. */
export const EXPRESS_FLOOR = 2;

/**
 * The most of its time that the event loop may be busy during a burst, and its longest stop in ms.
 * The latter holds for a first call and a first burst too.
 */
export const LOOP_CEILINGS = { busy: 0.15, stopMs: 30 };

export const TABLES = {
  "bcrypt and Argon2 on other hosts": [
    ["bcrypt, cost 10", "workerd", bcrypt(10), ["bcryptjs"]],
    ["Argon2id, 19 MiB", "workerd", owasp, NOBLE],
    ...["Deno", "Bun", "Chromium", "Firefox"].flatMap((host) => [
      [
        "bcrypt, cost 10, 24 at once",
        host,
        { ...bcrypt(10), calls: 24, rounds: 3, warmOnly: true },
        WASM,
      ],
      ["Argon2id, 19 MiB", host, { ...owasp, warmOnly: true }, WASM],
    ]),
  ],
  "Logins, at the default cost unless stated": [
    ...bothWays([
      ...both("Node", NATIVE),
      ["`hashSync`", "Node", login, WASM],
      onNode("`hashSync`, after a collection", { ...login, collect: true, warmOnly: true }),
      onNode("16 `hash` calls at once", async({ ...login, calls: 16, rounds: 5 })),
    ]),
    [
      "16 `wrap` calls at once",
      "Node",
      async({ ...login, via: "wrap", calls: 16, warmOnly: true }),
      ["hash"],
    ],
    ...["Deno", "Bun"].flatMap((host) => both(host, [...NATIVE, ...WASM, ...NOBLE])),
    ...both("Chromium", [...WASM, ...NOBLE]),
    ...both("Firefox", [...WASM, ...NOBLE]),
    ...both("WebKit", [...WASM, ...NOBLE]),
    ...both("workerd", [...NATIVE, ...NOBLE]),
    ["`hash`, N=2^14, p=5", "workerd", edgeLogin, NATIVE],
  ],
  Keys: [
    ...bothWays([
      ...[NATIVE, WASM, ["sodium-native"]].map((peers) => ["N=2^14, sync", "Node", small, peers]),
      onNode("N=2^17, sync", { N: 2 ** 17, r: 8, p: 1 }),
      onNode("N=2^14, p=4, sync", { ...small, p: 4 }),
      onNode("N=2^14, 32 async calls at once", async({ ...small, calls: 32, rounds: 9 })),
      onNode("N=2^10, 200 async calls at once", async({ ...small, N: 1024, calls: 200 })),
      onNode("BIP38: N=2^14, p=8, async", async({ ...small, p: 8 })),
      ["Ethereum: N=2^18, r=1, p=8, async", "Node", async({ N: 2 ** 18, r: 1, p: 8 }), NOBLE],
    ]),
    ["`hashPassword`", "Node", async({ ...fixedSalt, firsts: 41 }), ["scrypt-js"]],
    ["N=2^14, async", "Chromium", async({ ...small, rounds: 5 }), ["scrypt-js"]],
  ],
  "Without WebAssembly": [
    ...withoutWasm("Chromium"),
    ...withoutWasm("Firefox"),
    ["N=2^12, sync", "Hermes", onHermes, NOBLE],
    ["N=2^12, async", "Hermes", async(onHermes), NOBLE],
    ...["Chromium, no Wasm", "Firefox, no Wasm", "Node, no Wasm"].flatMap((host) => [
      ["bcrypt, cost 10", host, { ...bcrypt(10), rounds: 21, warmOnly: true }, ["bcryptjs"]],
      ["Argon2id, 19 MiB", host, async({ ...owasp, rounds: 21, warmOnly: true }), NOBLE],
    ]),
    ["bcrypt, cost 10", "Hermes", { ...bcrypt(10), rounds: 3, warmOnly: true }, ["bcryptjs"]],
    ["Argon2id, 19 MiB", "Hermes", { ...owasp, rounds: 3, warmOnly: true }, NOBLE],
  ],
};

const IDLE = { idle: 20_000, rounds: 7, firsts: 21 };
const coldLogin = async({ ...login, ...IDLE });
const coldSmall = async({ ...small, ...IDLE });

/** Calls that find nothing warm. */
export const COLD_ROWS = [
  ["N=2^14, async", "Node", coldSmall, NATIVE],
  ...["Deno", "Bun"].flatMap((host) => [
    ["`hash`", host, { ...coldLogin, rounds: 3, firsts: 9 }, NATIVE],
    ["N=2^14, async", host, { ...coldSmall, rounds: 3, firsts: 9 }, NATIVE],
  ]),
  ["`hash`", "Chromium", { ...coldLogin, rounds: 3, firsts: 9 }, WASM],
];

/** Rows for hosts whose clocks are coarse, which are run in ten fresh pages or isolates. */
export const FRESH_STARTS = [
  ["`hashSync`", "Firefox", login],
  ["`hashSync`", "WebKit", login],
  ["`hash`, N=2^14, p=5", "workerd", edgeLogin],
];

/** The most that the slowest of the ten may take beside the fastest. A wrong form takes twice as long. */
export const MOST_SPREAD = 1.5;

/** Under overload: the part of capacity that succeeds, and the least share of a kind over the most. */
export const OVERLOAD_FLOORS = { used: 0.75, fairness: 0.5 };
