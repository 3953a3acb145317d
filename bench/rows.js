// What is measured: for each table, rows of [work's name, host, work, peers, floors].
// A floor is the least ratio that a change may leave, for `warm` calls or for the `first`.

const NATIVE = ["node:crypto"];
const WASM = ["hash-wasm"];
const NOBLE = ["@noble/hashes"];

const small = { N: 2 ** 14, r: 8, p: 1, rounds: 21 };
const login = { N: 2 ** 15, r: 8, p: 3, via: "hash" };
const async = (work) => ({ ...work, async: true });

/** One of OWASP's settings, of which four lanes fit in Cloudflare's memory. */
const edgeLogin = async({ ...login, N: 2 ** 14, p: 5 });

const fixedSalt = { N: 1024, r: 8, p: 1, via: "hashPassword", salt: "staticSalt123" };

const both = (host, peers, floors) => [
  ["`hashSync`", host, login, peers, floors],
  ["`hash`", host, async(login), peers],
];

const withoutWasm = (browser) => [
  ["N=2^14, sync", `${browser}, no Wasm`, small, NOBLE, { warm: 1 }],
  ["N=2^14, async", `${browser}, no Wasm`, async(small), NOBLE, { warm: 1 }],
  [
    "N=2^14, p=4, async",
    `${browser}, no Wasm, workers`,
    async({ ...small, p: 4, rounds: 9 }),
    NOBLE,
    { warm: 1.25 },
  ],
];

/** Each row, and then the same with the peer's memory reused. That makes no difference to a first call. */
const bothWays = (rows) =>
  rows.flatMap(([title, host, work, peers, floors]) => [
    [title, host, work, peers, floors],
    [title, "Node, reusing", { ...work, warmOnly: true }, peers],
  ]);

/** A row on Node against node:crypto, with the floor of its warm calls. */
const onNode = (title, work, warm) => [title, "Node", work, NATIVE, { warm }];

const onHermes = { N: 2 ** 12, r: 8, p: 1, rounds: 5, warmOnly: true };

const bcrypt = (cost) => ({ algorithm: "bcrypt", cost });
const argon2 = (memoryCost, timeCost, parallelism) => ({
  algorithm: "argon2",
  costs: { memoryCost, timeCost, parallelism },
});
const owasp = argon2(19456, 2, 1);

const BCRYPT_PEERS = {
  bcrypt: { warm: 0.9, burst: 2 },
  "@node-rs/bcrypt": {},
  bcryptjs: {},
  "hash-wasm": {},
};

/** The manual's tables. Each row has the floors of each of its peers, where `burst` is for calls at once. */
export const CHOICES = {
  "At the usual costs": [
    [
      "scrypt, default",
      "Node",
      async({ ...login, pauses: 7, firsts: 21 }),
      { "node:crypto": { burst: 1.5, quiet: 1.2, first: 0.9 }, "hash-wasm": {} },
    ],
    ["bcrypt, cost 10", "Node", bcrypt(10), BCRYPT_PEERS],
    [
      "Argon2id, 19 MiB",
      "Node",
      owasp,
      {
        argon2: { warm: 0.85, burst: 0.85 },
        "@node-rs/argon2": {},
        "hash-wasm": { warm: 2, burst: 2 },
      },
    ],
    ["Argon2id, 19 MiB", "the newest Node", owasp, { "node:crypto": {} }],
  ],
  "At higher costs": [
    ["bcrypt, cost 12", "Node", bcrypt(12), BCRYPT_PEERS],
    [
      "Argon2id, 64 MiB",
      "Node",
      argon2(65536, 3, 4),
      { argon2: {}, "@node-rs/argon2": {}, "hash-wasm": {} },
    ],
    ["Argon2id, 64 MiB", "the newest Node", argon2(65536, 3, 4), { "node:crypto": {} }],
  ],
};

/** Logins a second of the Express app, over the addon's. */
export const EXPRESS_FLOOR = 2;

/** During a burst: the most of its time that the event loop may be busy, and its longest stop in ms. */
export const LOOP_CEILINGS = { busy: 0.15, stopMs: 30 };

/** 200 small calls at once, over node:crypto. */
export const SMALL_JOBS_FLOOR = 1.2;

export const TABLES = {
  "bcrypt and Argon2 on other hosts": [
    ["bcrypt, cost 10", "workerd", bcrypt(10), ["bcryptjs"], { warm: 1.1 }],
    ["Argon2id, 19 MiB", "workerd", owasp, NOBLE, { warm: 2 }],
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
      ["`hashSync`", "Node", login, WASM, { first: 1 }],
      onNode("`hashSync`, after a collection", { ...login, collect: true, warmOnly: true }, 1.6),
      onNode("16 `hash` calls at once", async({ ...login, calls: 16, rounds: 5 }), 1.5),
    ]),
    [
      "16 `wrap` calls at once",
      "Node",
      async({ ...login, via: "wrap", calls: 16, warmOnly: true }),
      ["hash"],
      { warm: 0.91 },
    ],
    ...["Deno", "Bun"].flatMap((host) => both(host, [...NATIVE, ...WASM, ...NOBLE])),
    ...both("Chromium", [...WASM, ...NOBLE]),
    ...both("Firefox", [...WASM, ...NOBLE], { warm: 2 }),
    ...both("WebKit", [...WASM, ...NOBLE]),
    ...both("workerd", [...NATIVE, ...NOBLE]),
    ["`hash`, N=2^14, p=5", "workerd", edgeLogin, NATIVE, { warm: 1.25 }],
  ],
  Keys: [
    ...bothWays([
      ...[NATIVE, WASM, ["sodium-native"]].map((peers) => ["N=2^14, sync", "Node", small, peers]),
      onNode("N=2^17, sync", { N: 2 ** 17, r: 8, p: 1 }),
      onNode("N=2^14, p=4, sync", { ...small, p: 4 }, 1.7),
      onNode("N=2^14, 32 async calls at once", async({ ...small, calls: 32, rounds: 9 }), 1.5),
      onNode(
        "N=2^10, 200 async calls at once",
        async({ ...small, N: 1024, calls: 200 }),
        SMALL_JOBS_FLOOR,
      ),
      onNode("BIP38: N=2^14, p=8, async", async({ ...small, p: 8 }), 2.2),
      [
        "Ethereum: N=2^18, r=1, p=8, async",
        "Node",
        async({ N: 2 ** 18, r: 1, p: 8 }),
        NOBLE,
        { warm: 4.5 },
      ],
    ]),
    ["`hashPassword`", "Node", async({ ...fixedSalt, firsts: 41 }), ["scrypt-js"], { first: 0.85 }],
    ["N=2^14, async", "Chromium", async({ ...small, rounds: 5 }), ["scrypt-js"]],
  ],
  "Without WebAssembly": [
    ...withoutWasm("Chromium"),
    ...withoutWasm("Firefox"),
    ["N=2^12, sync", "Hermes", onHermes, NOBLE, { warm: 1 }],
    ["N=2^12, async", "Hermes", async(onHermes), NOBLE, { warm: 1 }],
  ],
};

const IDLE = { idle: 20_000, rounds: 7, firsts: 21 };
const coldLogin = async({ ...login, ...IDLE });
const coldSmall = async({ ...small, ...IDLE });

/** Calls that find nothing warm. Their floors are for one after a `quiet` spell, and for the `first`. */
export const COLD_ROWS = [
  ["N=2^14, async", "Node", coldSmall, NATIVE, { quiet: 0.9, first: 0.6 }],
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
