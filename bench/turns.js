// Runs inside a process of player.js.
import { load, peakMiB, time } from "./measure.js";
import { sleep } from "./traffic.js";

const [name, work] = JSON.parse(process.argv[2]);
let derive;

const TURNS = {
  async first() {
    const start = performance.now();
    derive = await load(name, work);
    return time(name, derive, work, start);
  },

  calls: async (calls) => ({ ...(await time(name, derive, { ...work, calls })), mib: peakMiB() }),

  /** A call once the memory has been given back, with no long wait for that. */
  async idle() {
    const entry = work.algorithm ? `uniscrypt/${work.algorithm}` : "uniscrypt";
    const { idleTimeout } = (await import(entry)).configure({ idleTimeout: 50 });
    if (idleTimeout !== 50) throw new Error("it has no idleTimeout");
    await sleep(300);
    return time(name, derive, work);
  },
};

process.on("message", ([turn, ...values]) =>
  TURNS[turn](...values).then(
    (sample) => process.send({ sample }),
    (error) => process.send({ error: String(error) }),
  ),
);
process.send("ready");
