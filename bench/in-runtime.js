// Calls a function of measure.js in Node, Deno or Bun, and prints its result as JSON.
import { burst, first, firstStop, quiet, warm } from "./measure.js";

const [name, ...args] = JSON.parse(process.argv[2]);
console.log(JSON.stringify(await { burst, first, firstStop, quiet, warm }[name](...args)));
