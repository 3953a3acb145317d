/** The page carries the UMD file in a script of its own. */
declare const uniscrypt: typeof import("../src/api.ts");
