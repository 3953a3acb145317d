/** The check that a layout can be right. */
import { checkInteger, checkOptions } from "../../base/checks.ts";
import { invalid } from "../../base/errors.ts";
import { checkText } from "../../base/text.ts";
import { isValidN } from "../../scrypt/job.ts";
import { MAX_STORED } from "../../stored/options.ts";
import { checkShape } from "./check-shape.ts";
import { DIGEST_NAMES, type DigestName } from "./functions.ts";
import { DEFAULT_TEMPLATES, type Layout } from "./layout.ts";
import type { Shape } from "./shape.ts";
import { isDigest, type Part, parseTemplate, type Template, uses } from "./template.ts";

const ALL_COSTS = ["N", "r", "p", "iterations"] as const;

const TEMPLATES = ["input", "saltInput", "repeat"] as const;

/** Each family of algorithms: the costs that it needs, and what else it may be given. */
const FAMILIES = {
  scrypt: { needs: ["N", "r", "p"], takes: ["saltInput"] },
  pbkdf2: { needs: ["iterations"], takes: ["saltInput"] },
  hmac: { needs: [], takes: ["iterations", "saltInput", "repeat"] },
  digest: { needs: [], takes: ["iterations", "repeat"] },
  bcrypt: { needs: [], takes: [] },
} as const;

type Templates = Record<(typeof TEMPLATES)[number], Template>;

/** A checked {@link Layout}. A template that its algorithm does not take is empty. */
export type CheckedLayout = Omit<Layout, "shape" | keyof Templates> &
  Templates & { shape: Shape; family: keyof typeof FAMILIES; digest?: DigestName };

function familyOf(algorithm: unknown, name: string): Pick<CheckedLayout, "family" | "digest"> {
  if (algorithm === "scrypt" || algorithm === "bcrypt") return { family: algorithm };
  for (const digest of DIGEST_NAMES) {
    if (algorithm === digest) return { family: "digest", digest };
    if (algorithm === `hmac-${digest}`) return { family: "hmac", digest };
    if (algorithm === `pbkdf2-${digest}`) return { family: "pbkdf2", digest };
  }
  const digests = DIGEST_NAMES.join(", ");
  throw invalid(
    `${name}.algorithm must be one of scrypt, bcrypt, ${digests}, or a digest after hmac- or pbkdf2-`,
  );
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

/** `has` names all that the layout gives, in its shape or beside it. */
function checkParts(has: string[], { family, algorithm }: CheckedLayout, name: string): void {
  const { needs, takes } = FAMILIES[family] as Record<"needs" | "takes", readonly string[]>;
  const twice = has.find((each, i) => has.indexOf(each) < i);
  if (twice) throw invalid(`${name} gives ${twice} twice: keep one`);
  if (!has.includes("key"))
    throw invalid(`${name}.shape has no key: add <key:hex> or <key:base64>`);
  const needsSalt = takes.includes("saltInput") && !has.includes("saltInput");
  const lacking = [...needs, ...(needsSalt ? ["salt"] : [])].find((each) => !has.includes(each));
  if (lacking) throw invalid(`${name} needs ${lacking}, in its shape or beside it`);
  const needless = [...ALL_COSTS, "saltInput", "repeat"].find(
    (each) => has.includes(each) && !needs.includes(each) && !takes.includes(each),
  );
  if (needless) throw invalid(`${name} has ${needless}, which ${algorithm} does not take`);
  if (has.includes("repeat") && !has.includes("iterations")) {
    throw invalid(`${name} has repeat, and so needs iterations`);
  }
}

/** Whether a part gives a digest's bytes, which are seldom text. */
const isRaw = (part: Part): boolean =>
  isDigest(part) || ("fn" in part && part.fn.kind === "charset" && part.rest.some(isRaw));

function checkTemplates(layout: CheckedLayout, hasSalt: boolean, name: string): void {
  const { input, saltInput, repeat, family } = layout;
  const first = [...input, ...saltInput];
  if (!uses(first, "password")) throw invalid(`${name}.input or saltInput must hold <password>`);
  if (uses(first, "digest")) throw invalid(`${name} may have <digest> only in repeat`);
  // Without it, the last pass might not depend on the password.
  if ((family === "digest" || family === "hmac") && !uses(repeat, "digest")) {
    throw invalid(`${name}.repeat must hold <digest>`);
  }
  if (uses([...first, ...repeat], "salt") !== hasSalt) {
    throw invalid(
      hasSalt
        ? `${name} has a salt that nothing uses: input says where a digest's salt goes, as in "<salt><password>"`
        : `${name} uses <salt>, and has no salt`,
    );
  }
  if (family === "bcrypt" && input.some(isRaw)) {
    throw invalid(`${name} gives bcrypt a digest's raw bytes, which needs previous.verify`);
  }
}

/**
 * Checks a layout.
 *
 * @throws `INVALID_ARGUMENT`, which calls it `name`.
 */
export function checkLayout(layout: Layout, name: string): CheckedLayout {
  const beside = [...ALL_COSTS, "salt", ...TEMPLATES] as const;
  const given = checkOptions(layout, ["shape", "algorithm", "saltlength", ...beside], name);
  const kind = familyOf(given.algorithm, name);
  const takes: readonly string[] = FAMILIES[kind.family].takes;
  checkValues(given, name);
  const { shape, gives } = checkShape(given, takes.includes("repeat"), name);

  function template(which: keyof Templates): Template {
    const isTaken = which === "input" || takes.includes(which);
    const { [which]: text = isTaken ? DEFAULT_TEMPLATES[which] : "" } = given;
    return parseTemplate(checkText(text, `${name}.${which}`, MAX_STORED), `${name}.${which}`);
  }
  const checked = {
    ...(given as Layout),
    ...kind,
    shape,
    input: template("input"),
    saltInput: template("saltInput"),
    repeat: template("repeat"),
  };
  const has = [...gives, ...beside.filter((each) => given[each] !== undefined)];
  checkParts(has, checked, name);
  checkTemplates(checked, has.includes("salt"), name);
  return checked;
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

/**
 * Refuses layouts that use `<secret>`, unless there is one. `remedy` says how to give it.
 *
 * @throws `INVALID_ARGUMENT`. An empty secret is taken for a variable that is not set.
 */
export function checkSecret(
  layouts: CheckedLayout[],
  secret: Uint8Array | undefined,
  remedy: string,
): void {
  const place = layouts.findIndex((layout) => TEMPLATES.some((t) => uses(layout[t], "secret")));
  if (place >= 0 && !secret?.length) {
    throw invalid(`previous.layouts[${place}] uses <secret>, which is missing or empty: ${remedy}`);
  }
}
