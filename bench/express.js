// Drives an Express login on bcrypt over loopback, and the same with its import changed.
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { startExpress } from "../test/hosts/support/express.js";
import { folder, ROOT } from "../test/support/process.js";
import { capacityOf, median, percentile, sleep, timed } from "./traffic.js";

const USER = { email: "a@example.com", password: "correct horse" };

async function drive(cwd, library, backend) {
  const server = await startExpress(cwd, library, join(cwd, "users.json"));
  try {
    await server.post("/signup", USER);
    const logIn = async () => {
      if ((await server.post("/login", USER)) !== 200) throw new Error("a login was refused");
    };
    let isOver = false;
    const burst = capacityOf(logIn, 24, 1500, 4000).finally(() => (isOver = true));
    const times = [];
    for (; !isOver; await sleep(20)) times.push(await timed(server.health));
    const health = await server.health();
    if (health.backend !== backend) throw new Error(`${library} is not on ${backend}`);
    return {
      library,
      perSecond: await burst,
      p99: percentile(times, 0.99),
      mib: health.rss / 2 ** 20,
    };
  } finally {
    server.stop();
  }
}

/** Resolves to a row for each library, with the medians of three runs that take turns. */
export async function driveExpress() {
  // Inside this package, an app finds it by its own name.
  const parent = join(ROOT, ".apps");
  mkdirSync(parent, { recursive: true });
  const cwd = folder(parent, { "users.json": "{}" });
  try {
    const runs = [];
    while (runs.length < 3) {
      runs.push([
        await drive(cwd, "uniscrypt/bcrypt", "wasm"),
        await drive(cwd, "bcrypt", "addon"),
      ]);
    }
    return runs[0].map(({ library }, i) => {
      const of = (figure) => median(runs.map((run) => run[i][figure]));
      return { library, perSecond: of("perSecond"), p99: of("p99"), mib: of("mib") };
    });
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
