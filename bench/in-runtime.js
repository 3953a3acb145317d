// Calls a function of measure.js in Node, Deno or Bun, and prints its result as JSON.
import * as measure from "./measure.js";

const [name, ...args] = JSON.parse(process.argv[2]);
console.log(JSON.stringify(await measure[name](...args)));
