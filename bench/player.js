// A process that keeps one library loaded, and times a piece of work whenever it is asked to.
import { fork } from "node:child_process";
import { join } from "node:path";

/** Starts one on the bench of the tree `root`. `ask` takes the name of a turn in turns.js. */
export function startPlayer(root, name, work, execPath = process.execPath) {
  const args = [JSON.stringify([name, work])];
  const child = fork(join(root, "bench/turns.js"), args, { cwd: root, execPath });
  const ended = new Promise((resolve) => child.on("exit", resolve).on("error", resolve));
  const died = ended.then((cause) => ({ error: `the process of ${name} ended with ${cause}` }));
  const next = () => Promise.race([new Promise((resolve) => child.once("message", resolve)), died]);
  const ready = next();
  return {
    ready,
    async ask(turn, ...values) {
      await ready;
      const answer = next();
      child.send([turn, ...values]);
      const { error, sample } = await answer;
      if (error) throw new Error(error);
      return sample;
    },
    stop() {
      child.kill();
      return ended;
    },
  };
}
