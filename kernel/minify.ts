import type { MinifyOptions } from "terser";

/**
 * How the worker's script and the UMD file are minified. The file holds most of the script's code
 * twice, and the copies gzip well together only if they get the same names. So the letters for
 * names are in a fixed order, where terser would count each input's own.
 */
export const MINIFY: MinifyOptions = {
  ecma: 2020,
  compress: { passes: 3, lhs_constants: false },
  mangle: {
    // Node finds the named exports of a CommonJS file by looking for this word.
    reserved: ["exports"],
    nth_identifier: {
      get(index: number): string {
        const letters = "tenrosaicfluhdpmygbwkvxjqzAEMNSTILOUCRPBDFHGWKVXYZJQ_$";
        let name = "";
        for (let rest = index + 1; rest; rest = Math.floor((rest - 1) / letters.length)) {
          name += letters[(rest - 1) % letters.length];
        }
        return name;
      },
    },
  },
};
