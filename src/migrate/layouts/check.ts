/** A layout that is stated as data, and the check that it can be right. */
import { checkInteger, checkOptions } from "../../checks.ts";
import { invalid } from "../../errors.ts";
import { isValidN } from "../../scrypt/job.ts";
import { MAX_STORED } from "../../stored/options.ts";
import { checkText } from "../../text.ts";
import { readTemplate, type Template } from "./shape.ts";

/** Each algorithm, and the costs that it needs. Those with none are plain digests. */
const COSTS = {
  scrypt: ["N", "r", "p"],
  "pbkdf2-sha1": ["iterations"],
  "pbkdf2-sha256": ["iterations"],
  "pbkdf2-sha512": ["iterations"],
  md5: [],
  sha1: [],
  sha256: [],
  sha512: [],
} as const;

/** The name of an algorithm that a layout can have. */
export type Algorithm = keyof typeof COSTS;

/** How a program of your own made its hashes and wrote them down. `uniscrypt identify` finds it. */
export type Layout = {
  /**
   * Literal text, and the fields `<key:…>`, `<salt:…>`, `<salt+key:…>`, `<N>`, `<ln>`, `<r>`, `<p>` and
   * `<iterations>`. An encoding is `hex`, `base64` or, for a salt, `text`.
   */
  shape: string;
  /** Any string fits the type, so that options from JSON or a plain `const` do. */
  algorithm: Algorithm | (string & {});
  /** The costs and the salt, where the shape does not hold them. There are no defaults. */
  N?: number;
  r?: number;
  p?: number;
  iterations?: number;
  salt?: string;
  /** For `<salt+key:…>`, the bytes of salt. */
  saltlength?: number;
  /** What is hashed: literal text, `<password>` and `<salt>`. The default is `<password>`. */
  input?: string;
};

/** A checked {@link Layout}. */
export type CheckedLayout = Omit<Layout, "shape" | "algorithm" | "input"> & {
  shape: Template;
  algorithm: Algorithm;
  input: Template;
};

const ALL_COSTS = ["N", "r", "p", "iterations"] as const;

/** Each field of a shape: what it gives, and the encodings that it may have. */
const FIELDS: Record<string, { gives: string[]; encodings?: string[] }> = {
  key: { gives: ["key"], encodings: ["hex", "base64"] },
  salt: { gives: ["salt"], encodings: ["hex", "base64", "text"] },
  "salt+key": { gives: ["salt", "key"], encodings: ["hex", "base64"] },
  N: { gives: ["N"] },
  ln: { gives: ["N"] },
  r: { gives: ["r"] },
  p: { gives: ["p"] },
  iterations: { gives: ["iterations"] },
};

/** Checks a shape's fields, and lists what they give. */
function givenBy({ literals, fields }: Template, name: string): string[] {
  if (literals.slice(1, -1).includes("")) {
    throw invalid(`${name} has two fields with nothing between: see <salt+key:…> and saltlength`);
  }
  return fields.flatMap((field) => {
    const names = Object.keys(FIELDS);
    if (!names.includes(field.name)) {
      throw invalid(`${name} has the unknown field <${field.name}>: use ${names.join(", ")}`);
    }
    const { gives, encodings } = FIELDS[field.name];
    if (encodings ? !encodings.includes(field.encoding ?? "") : field.encoding !== undefined) {
      const right = encodings?.map((each) => `<${field.name}:${each}>`) ?? [`<${field.name}>`];
      throw invalid(`in ${name}, write ${right.join(" or ")}`);
    }
    return gives;
  });
}

/** The input may hold a secret of the program's, so no message repeats any of it. */
function checkInput({ fields }: Template, name: string, salt: "none" | "needed" | "free"): void {
  const names = fields.map((field) => (field.encoding === undefined ? field.name : ""));
  if (names.some((each) => each !== "password" && each !== "salt")) {
    throw invalid(`${name} may have only the fields <password> and <salt>`);
  }
  if (!names.includes("password")) throw invalid(`${name} must hold <password>`);
  if (salt === "needed" && !names.includes("salt")) {
    throw invalid(`${name} must say where a digest's salt goes, as in "<salt><password>"`);
  }
  if (salt === "none" && names.includes("salt")) {
    throw invalid(`${name} holds <salt>, and the layout has no salt`);
  }
}

function checkValues(given: Partial<Layout>, name: string): void {
  for (const number of [...ALL_COSTS, "saltlength"] as const) {
    if (given[number] !== undefined) checkInteger(given[number], `${name}.${number}`, 1);
  }
  if (given.N !== undefined && !isValidN(given.N)) {
    throw invalid(`${name}.N must be a power of two from 2`);
  }
  if (given.salt !== undefined) checkText(given.salt, `${name}.salt`, MAX_STORED);
}

/** Checks a layout, which errors call `name`. */
export function checkLayout(layout: Layout, name: string): CheckedLayout {
  const names = ["shape", "algorithm", ...ALL_COSTS, "salt", "saltlength", "input"];
  const given = checkOptions(layout, names, name);
  const algorithm = given.algorithm as Algorithm;
  if (!Object.keys(COSTS).includes(algorithm)) {
    throw invalid(`${name}.algorithm must be one of ${Object.keys(COSTS).join(", ")}`);
  }
  checkValues(given, name);
  // White space around a stored hash is ignored.
  const shape = readTemplate(checkText(given.shape, `${name}.shape`, MAX_STORED).trim());
  const has = [
    ...givenBy(shape, `${name}.shape`),
    ...([...ALL_COSTS, "salt"] as const).filter((each) => given[each] !== undefined),
  ];

  const costs: readonly string[] = COSTS[algorithm];
  const twice = has.find((each, i) => has.indexOf(each) < i);
  if (twice) throw invalid(`${name} gives ${twice} twice: keep one`);
  if (!has.includes("key"))
    throw invalid(`${name}.shape has no key: add <key:hex> or <key:base64>`);
  const lacking = [...costs, ...(costs.length ? ["salt"] : [])].find((each) => !has.includes(each));
  if (lacking) throw invalid(`${name} needs ${lacking}, in its shape or beside it`);
  const needless = ALL_COSTS.find((each) => has.includes(each) && !costs.includes(each));
  if (needless) throw invalid(`${name} has ${needless}, which ${algorithm} does not take`);
  if (
    shape.fields.some((field) => field.name === "salt+key") !==
    (given.saltlength !== undefined)
  ) {
    throw invalid(`${name} must have both <salt+key:…> and saltlength, or neither`);
  }

  const { input: inputText = "<password>" } = given;
  const input = readTemplate(checkText(inputText, `${name}.input`, MAX_STORED));
  checkInput(
    input,
    `${name}.input`,
    !has.includes("salt") ? "none" : costs.length ? "free" : "needed",
  );
  return { ...given, shape, algorithm, input };
}

/**
 * Checks `previous.layouts`.
 *
 * @throws `INVALID_ARGUMENT`, which names the layout that cannot be right.
 */
export function checkLayouts(layouts: readonly Layout[] | undefined): CheckedLayout[] {
  if (layouts === undefined) return [];
  if (!Array.isArray(layouts)) throw invalid("previous.layouts must be an array");
  return Array.from(layouts, (layout, i) => checkLayout(layout, `previous.layouts[${i}]`));
}
