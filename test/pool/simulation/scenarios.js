// Each scenario makes a world from a seed, and resolves to what went wrong in it.
import { checkRecovery, runChecked } from "./invariants.js";
import { MIB, SLICE_MS } from "./kernels.js";
import { Program, randomJob, randomSettings, randomSteps } from "./traffic.js";
import { FAULTS, newWorld } from "./world.js";

/** Calls that come together, and are alike, as the logins of one program are. */
function burst(world, program) {
  const { pick } = world;
  const steps = randomSteps(world);
  const hasSignals = pick(true, false);
  const inCallback = pick(
    ...Array(8).fill(undefined),
    () => program.sync({ ...randomJob(world), slices: 0.25 }),
    () => program.configure(randomSettings(world)),
  );
  const deadline = () => pick(...Array(6).fill(Infinity), 0, 3, 10, 30) * SLICE_MS;
  for (let left = pick(1, 1, 2, 2, 6, world.onEdge ? 6 : 14); left > 0; left--) {
    const signal = hasSignals ? program.signal(deadline()) : undefined;
    program.call(steps, { signal, onProgress: inCallback });
  }
}

/** One call every so often, for longer than a short `idleTimeout`. */
function trickle(world, program) {
  const job = { ...randomJob(world), slices: 3 };
  for (let i = 0; i < 8; i++) world.clock.after(1000 * i, () => program.call([{ job }]), "client");
}

/** Random traffic on a host with random faults. */
export async function anything(seed, onEdge) {
  const world = newWorld(seed, { onEdge, cores: 1 + (seed % 4) });
  const { clock, pick, random } = world;
  const program = new Program(world);
  for (const fault of FAULTS) world.chances[fault] = pick(0, 0, 0, 0, 0.02, 0.2);
  program.configure(randomSettings(world));

  const actions = [
    ...Array(7).fill(() => burst(world, program)),
    () => trickle(world, program),
    () => program.sync(randomJob(world)),
    () => program.configure(randomSettings(world)),
  ];
  let time = 0;
  for (let left = pick(2, 3, 5); left > 0; left--) {
    clock.after(time, pick(...actions), "client");
    time += pick(0, 5, 30, 100) * SLICE_MS * random();
  }
  const isOver = () =>
    !clock.has("work") &&
    !clock.has("client") &&
    Array.from(program.open).every((record) => program.isExcused(record));
  await runChecked(world, program, isOver);
  if (!world.broken.length) await checkRecovery(world, program);
  return world.broken;
}

/** Clients that each make one call after another. It gives the longest call, and how many failed. */
async function closedLoop(seed, onEdge, deadline, leavesAfter) {
  const world = newWorld(seed, { onEdge, cores: 2 });
  const { clock, pick } = world;
  const program = new Program(world);
  program.configure({});
  const [kernel, bytes] = pick(["scrypt", 16 * MIB], ["bcrypt", 0], ["argon2", 19 * MIB]);
  const steps = [{ job: { kernel, bytes, units: 1, slices: 3, input: 0 } }];
  const clients = onEdge ? pick(8, 12) : pick(30, 40, 60);
  const seen = { longest: 0, failed: 0, broken: world.broken };
  let made = 0;
  async function client() {
    while (made++ < 6 * clients) {
      if (made === 2 * clients && leavesAfter) {
        program.call(steps, { signal: program.signal(leavesAfter) });
      }
      const start = clock.time;
      if (!(await program.call(steps, { signal: program.signal(deadline) }))) seen.failed++;
      seen.longest = Math.max(seen.longest, clock.time - start);
    }
  }
  for (let i = 0; i < clients; i++) client();
  await runChecked(world, program);
  return seen;
}

/** A backlog in which every call has time to spare. One more client comes, and leaves early. */
export async function oneLeaves(seed, onEdge) {
  const { longest } = await closedLoop(seed, onEdge, Infinity);
  const leavesAfter = (longest * (1 + (seed % 5))) / 10;
  const { failed, broken } = await closedLoop(seed, onEdge, 1.5 * longest, leavesAfter);
  return failed ? [...broken, `invariant 5: one client left, and ${failed} timed out`] : broken;
}
