// Makes traffic, and sums it up. Every loop is bounded in time.

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export const percentile = (values, fraction) =>
  values.toSorted((a, b) => a - b)[Math.floor(fraction * values.length)];

export const median = (values) => percentile(values, 0.5);

export const percent = (fraction) => `${(100 * fraction).toFixed(0)}%`;

/** The milliseconds that a call takes. */
export async function timed(call) {
  const start = performance.now();
  await call();
  return performance.now() - start;
}

/**
 * The calls a second that are answered, once warm, while so many are always out. 24 fill every
 * batch on a small machine. The calls that end as the load drains away are not counted.
 */
export async function capacityOf(call, clients = 24, warmMs = 3000, ms = 8000) {
  const start = performance.now() + warmMs;
  const ends = [];
  const client = async () => {
    while (performance.now() < start + ms) {
      await call();
      ends.push(performance.now());
    }
  };
  await Promise.all(Array.from({ length: clients }, client));
  return (1000 * ends.filter((at) => at >= start && at < start + ms).length) / ms;
}

/**
 * Starts calls at a steady rate, whatever becomes of them. Each resolves to the name of its outcome.
 * The first seconds are left out, since any queue takes that long to fill.
 */
export async function offer(perSecond, call, seconds = 15, leftOut = 3) {
  const start = performance.now();
  const calls = [];
  for (let i = 0; i < perSecond * seconds; i++) {
    await sleep(start + (1000 * i) / perSecond - performance.now());
    const sent = performance.now();
    calls.push(call().then((outcome) => ({ outcome, ms: performance.now() - sent })));
  }
  const counted = (await Promise.all(calls)).slice(Math.ceil(perSecond * leftOut));
  const timesOf = (name) => counted.filter(({ outcome }) => outcome === name).map(({ ms }) => ms);
  const shareOf = (name) => timesOf(name).length / counted.length;
  return { timesOf, shareOf, perSecond: perSecond * shareOf("ok") };
}
