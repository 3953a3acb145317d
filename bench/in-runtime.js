// Calls a function of measure.js in Node, Deno or Bun, and prints its result as JSON.
import { first, warm } from "./measure.js";

const [name, ...args] = JSON.parse(process.argv[2]);
console.log(JSON.stringify(await { first, warm }[name](...args)));
