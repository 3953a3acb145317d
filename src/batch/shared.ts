/** The twin of a kernel's module that imports shared memory. One module cannot take both kinds. */
import { tryHost } from "../host/globals.ts";
import type { Host } from "../host/host.ts";
import { sharedMemory } from "./arena.ts";

/** In hex, a section's one import: the names "env" and "memory", and that it is a memory. */
const IMPORT = "0103656e76066d656d6f727902";

/** The import section (2) with its length, and then the limits: from 0 pages. */
const OWN = `020f${IMPORT}0000`;

/** The same with the limits of a shared memory: from 0 pages to 65,536. */
const SHARED = `0212${IMPORT}0300808004`;

/** Compiles a kernel whose hex has been changed. */
type CompileAs = (change: (hex: string) => string) => WebAssembly.Module | undefined;

/** Returns the function that gives the twin, or `undefined` where memory cannot be shared. */
export function sharedTwin(host: Host, compileAs: CompileAs): () => WebAssembly.Module | undefined {
  let twin: WebAssembly.Module | undefined;
  function make(): WebAssembly.Module | undefined {
    if (!host.mayShareMemory()) return undefined;
    // A small device may have no addresses for one, and a worker that found that out would be lost.
    sharedMemory();
    return compileAs((hex) => hex.replace(OWN, SHARED));
  }
  let wasTried = false;
  return () => {
    if (!wasTried) twin = tryHost(make);
    wasTried = true;
    return twin;
  };
}
