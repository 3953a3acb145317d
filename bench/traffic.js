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

/** The calls a second that are answered, once warm, while 12 are always out. */
export async function capacityOf(call) {
  const keepBusy = async (ms) => {
    const end = performance.now() + ms;
    let count = 0;
    const client = async () => {
      for (; performance.now() < end; count++) await call();
    };
    const elapsed = await timed(() => Promise.all(Array.from({ length: 12 }, client)));
    return (1000 * count) / elapsed;
  };
  await keepBusy(3000);
  return keepBusy(6000);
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
