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

const isOver = ({ clock, workers }, program) =>
  Array.from(workers).every(({ hasBatch, isLent }) => !hasBatch && !isLent) &&
  !clock.has("work") &&
  !clock.has("client") &&
  Array.from(program.open).every((record) => program.isExcused(record));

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
  await runChecked(world, program, () => isOver(world, program));
  if (!world.broken.length) await checkRecovery(world, program);
  return world.broken;
}

/** One call after another whose unit has parts, with many workers to lend, and some that fail. */
export async function lending(seed) {
  const world = newWorld(seed, { onEdge: false, cores: [2, 4, 8][seed % 3] });
  const { clock, pick } = world;
  const program = new Program(world);
  for (const fault of ["death", "stall"]) world.chances[fault] = pick(0, 0, 0.01, 0.05);
  program.configure({ memory: pick(96, 512) * MIB, idleTimeout: pick(undefined, 0, 100) });
  const job = { kernel: "argon2", bytes: 64 * MIB, units: 1, slices: 3, hasParts: true };
  async function client() {
    for (let input = 0; input < 3; input++) {
      const signal = program.signal(pick(Infinity, Infinity, 8, 12, 16) * SLICE_MS);
      await program.call([{ job: { ...job, input } }], { signal });
    }
  }
  client();
  for (const _ of [1, 2]) {
    clock.after(40 * SLICE_MS * world.random(), () => burst(world, program), "client");
  }
  await runChecked(world, program, () => isOver(world, program));
  const hadFaults = Object.keys(world.struck).length > 0;
  world.expect(world.loans > 0 || hadFaults, 5, "no worker was lent");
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
