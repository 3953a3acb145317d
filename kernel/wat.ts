/** Small helpers that write WebAssembly text. */

/** The numbers from 0 to `count` - 1. */
export const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

/** Writes `line` once for each item. */
export const each = <T>(items: readonly T[], line: (item: T) => string): string =>
  items.map(line).join("\n");

/** Reads a local. */
export const get = (name: string): string => `(local.get $${name})`;

/** Writes a local. */
export const set = (name: string, value: string): string => `(local.set $${name} ${value})`;

/** A 32-bit constant. */
export const int = (value: number): string => `(i32.const ${value})`;

/** A 32-bit sum. */
export const add = (a: string, b: string): string => `(i32.add ${a} ${b})`;

/** Runs `body` at least once, adding `stride` to the local `counter` until it reaches `end`. */
export const loop = (counter: string, stride: number, end: string, body: string): string => `
  (loop $next_${counter}
    ${body}
    (br_if $next_${counter}
      (i32.lt_u (local.tee $${counter} ${add(get(counter), int(stride))}) ${end})))`;

/** Declares locals of one type. */
export const locals = (type: string, names: string[]): string =>
  each(names, (name) => `(local $${name} ${type})`);

/** Declares 32-bit parameters. */
export const params = (names: string[]): string => each(names, (name) => `(param $${name} i32)`);

/** Takes the thread's one memory, which every kernel shares. */
export const MEMORY = '(import "env" "memory" (memory 0))';

/**
 * The export `wipe(at, length)`, both of which are multiples of 16. Engines fill a shared memory
 * several times as slowly as these stores do.
 */
export const WIPE: string = `
  (func (export "wipe") ${params(["at", "length"])}
    ${each(
      [128, 16],
      (size) => `
      (block $done
        (loop $next
          (br_if $done (i32.lt_u ${get("length")} ${int(size)}))
          ${each(range(size / 16), (i) => `(v128.store offset=${16 * i} ${get("at")} (v128.const i64x2 0 0))`)}
          ${set("at", add(get("at"), int(size)))}
          ${set("length", add(get("length"), int(-size)))}
          (br $next)))`,
    )})`;
