/** One memory, and the instances of the kernels that have run in it. */
import { outOfMemory } from "../base/errors.ts";
import { Refusal } from "../base/refusal.ts";
import type { Code, Instance, Memory } from "./code.ts";

/** The unit in which memory grows. */
const PAGE = 65536;

function plainMemory(): Memory {
  const memory = {
    buffer: new ArrayBuffer(0),
    grow(pages: number): void {
      memory.buffer = new Int32Array((memory.buffer.byteLength + pages * PAGE) / 4).buffer;
    },
  };
  return memory;
}

function orRefusal<T>(make: () => T): T {
  try {
    return make();
  } catch {
    throw new Refusal();
  }
}

/** The most pages that 32-bit addresses reach. Memory that is shared must state its limit. */
const MOST_PAGES = 65536;

/** Memory that other threads can be sent. */
export const sharedMemory = (): WebAssembly.Memory =>
  new WebAssembly.Memory({ initial: 0, maximum: MOST_PAGES, shared: true });

/** A module's functions on a memory. */
export const instantiate = (module: WebAssembly.Module, memory: Memory): Instance =>
  new WebAssembly.Instance(module, { env: { memory: memory as WebAssembly.Memory } })
    .exports as Instance;

/** An arena serves `plain` kernels, or WebAssembly's in memory of its `own` or that is `shared`. */
export class Arena {
  readonly kind: "plain" | "own" | "shared";
  readonly memory: Memory;
  private readonly instances: Map<string, Instance> = new Map();

  /** WebAssembly's memory reserves gigabytes of addresses. If there are none, this is a `Refusal`. */
  constructor(kind: Arena["kind"]) {
    const forModules = (): WebAssembly.Memory =>
      kind === "shared" ? sharedMemory() : new WebAssembly.Memory({ initial: 0 });
    this.kind = kind;
    this.memory = kind === "plain" ? plainMemory() : (orRefusal(forModules) as Memory);
  }

  /** A kernel's instance. After the first time, the code need have only its name. */
  instanceOf({ name, module, plain }: Code): Instance {
    const fromModule = (): Instance => instantiate(module as WebAssembly.Module, this.memory);
    const instance =
      this.instances.get(name) ?? plain?.instantiate(this.memory) ?? orRefusal(fromModule);
    this.instances.set(name, instance);
    return instance;
  }

  /** Grows the memory to hold `bytes`, and returns how many of those are new. */
  grow(bytes: number): number {
    const missing = Math.max(0, bytes - this.memory.buffer.byteLength);
    // Addresses have 32 bits.
    if (bytes >= 2 ** 32) throw outOfMemory();
    try {
      if (missing) this.memory.grow(Math.ceil(missing / PAGE));
    } catch {
      throw outOfMemory();
    }
    return missing;
  }
}
