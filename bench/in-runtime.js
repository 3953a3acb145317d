// Calls a function of measure.js in Node, Deno or Bun, and prints its result as JSON.
import { first, quiet, warm } from "./measure.js";

const [name, ...args] = JSON.parse(process.argv[2]);
console.log(JSON.stringify(await { first, quiet, warm }[name](...args)));
