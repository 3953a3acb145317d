/**
 * Parses the templates that say what is hashed, such as `<hex(md5(password))><salt>`. One may hold
 * a secret of the program's, so no message repeats any of it.
 */
import { invalid } from "../../base/errors.ts";
import { warnOnce } from "../../base/warn.ts";
import { FUNCTIONS, type TemplateFunction } from "./functions.ts";

const VALUES = ["password", "salt", "secret", "digest"] as const;

/** The name of a value. */
export type ValueName = (typeof VALUES)[number];

/** A function with its arguments. An HMAC's first one is its `key`. */
export type Applied = { name: string; fn: TemplateFunction; key: Template; rest: Template };

/** Literal text, a value, or a function of other parts. */
export type Part = { text: string } | { value: ValueName } | Applied;

/** Parts, whose bytes are joined. */
export type Template = Part[];

/** How deep functions may nest. */
export const MAX_DEPTH = 6;

const isValue = (name: string): name is ValueName => VALUES.includes(name as ValueName);

/** Reads a function's arguments, from after its `(`. It returns the place after its `)` too. */
function readApplied(
  text: string,
  from: number,
  name: string,
  depth: number,
  fault: (why: string) => Error,
): [Applied, number] {
  if (depth > MAX_DEPTH) throw fault(`nests functions over ${MAX_DEPTH} deep`);
  const parts: Template = [];
  let at = from;
  for (let mark = ","; mark === ","; ) {
    const [all = "", quoted, word, opens] =
      /^\s*(?:'([^']*)'|(\w+)(\()?)/.exec(text.slice(at)) ?? [];
    at += all.length;
    if (quoted !== undefined) {
      parts.push({ text: quoted });
    } else if (opens && FUNCTIONS.has(word)) {
      const [inner, end] = readApplied(text, at, word, depth + 1, fault);
      parts.push(inner);
      at = end;
    } else if (!opens && isValue(word)) {
      parts.push({ value: word });
    } else {
      throw fault(`gives ${name} an argument that is no value, function or 'quoted text'`);
    }
    const [spaced = "", found = ""] = /^\s*([,)])/.exec(text.slice(at)) ?? [];
    if (!found) throw fault(`lacks a comma or a ) after an argument of ${name}`);
    [mark, at] = [found, at + spaced.length];
  }
  const fn = FUNCTIONS.get(name) as TemplateFunction;
  const key = fn.kind === "hmac" ? parts.splice(0, 1) : [];
  if (!parts.length) throw fault(`must give ${name} a key, and then what to hash`);
  return [{ name, fn, key, rest: parts }, at];
}

/**
 * Parses a template, which errors call `name`. A `<` that starts no value or function is literal.
 *
 * @throws `INVALID_ARGUMENT` for an unknown field, or a function that is not well formed.
 */
export function parseTemplate(text: string, name: string): Template {
  const fault = (why: string): Error => invalid(`${name} ${why}`);
  const parts: Template = [];
  const opening = /<(?:([\w+]+(?::[\w-]*)?)>|(\w+)\()/g;
  let done = 0;
  for (let found = opening.exec(text); found; found = opening.exec(text)) {
    const [, field, called] = found;
    if (called && !FUNCTIONS.has(called)) {
      if (text.includes(")>", found.index)) {
        const names = Array.from(FUNCTIONS.keys())
          .filter((each) => !each.includes("_"))
          .join(", ");
        warnOnce(
          `${name} has what looks like a function, and is taken as literal text: the functions are ${names}, and hmac_ before a digest`,
        );
      }
      continue;
    }
    if (found.index > done) parts.push({ text: text.slice(done, found.index) });
    if (called) {
      const [applied, end] = readApplied(text, opening.lastIndex, called, 1, fault);
      if (text[end] !== ">") throw fault(`lacks a > after the ) of ${called}`);
      parts.push(applied);
      opening.lastIndex = end + 1;
    } else if (isValue(field)) {
      parts.push({ value: field });
    } else {
      throw fault(
        "may have only the fields <password>, <salt> and <secret>, and functions of them",
      );
    }
    done = opening.lastIndex;
  }
  if (done < text.length) parts.push({ text: text.slice(done) });
  return parts;
}

/** Whether any part of a template, however deep, passes a test. */
export const hasPart = (template: Template, test: (part: Part) => boolean): boolean =>
  template.some(
    (part) => test(part) || ("fn" in part && hasPart([...part.key, ...part.rest], test)),
  );

/** Whether a template uses a value. */
export const uses = (template: Template, name: ValueName): boolean =>
  hasPart(template, (part) => "value" in part && part.value === name);

/** Whether a part is a digest or an HMAC. */
export const isDigest = (part: Part): boolean =>
  "fn" in part && (part.fn.kind === "digest" || part.fn.kind === "hmac");
