/** The language of HTML's `passwordrules` attribute. */
import { UniscryptError } from "../../base/errors.ts";
import { checkText } from "../../base/text.ts";

/** The most characters running that may be equal, and that may rise or fall by one. */
export type RunLimits = { repeating: number; sequential: number };

/** What a rules string means. Each set is a string of characters in ASCII order. */
export type Rules = {
  minlength: number;
  maxlength: number;
  runs: RunLimits;
  required: string[];
  allowed: string;
  /** What stood between each pair of brackets. */
  brackets: string[];
};

const CLASSES = /* @__PURE__ */ new Map([
  ["upper", /[A-Z]/],
  ["lower", /[a-z]/],
  ["digit", /\d/],
  ["special", /[^A-Za-z\d]/],
  ["ascii-printable", /./],
  ["unicode", /./],
]);

/** A bracket class, a word, or any other one character. */
const TOKEN = /\[[^\]]*\]\]?|[\w-]+|\S/g;

/** Rules that are malformed or cannot be met. */
export const badRules = (cause: string): UniscryptError =>
  new UniscryptError("INVALID_RULES", `rules ${cause}`);

/** The printable ASCII characters that pass a test. */
function printable(test: (character: string) => boolean): string {
  let set = "";
  for (let code = 32; code < 127; code++) {
    const character = String.fromCharCode(code);
    if (test(character)) set += character;
  }
  return set;
}

/** Reads a rules string, or says where it is malformed. */
export function parseRules(rules: unknown): Rules {
  const text = checkText(rules, "rules", 4096);
  // An empty form field must not quietly choose a scheme.
  if (!text.trim()) throw badRules("are empty: leave the option out");
  let token = "";
  let position = 0;
  const advance = (): void => {
    TOKEN.lastIndex = position + token.length;
    const match = TOKEN.exec(text);
    token = match?.[0] ?? "";
    position = match?.index ?? text.length;
  };
  const expected = (what: string): UniscryptError =>
    badRules(
      `are malformed at character ${position + 1}${token && ` ("${token}")`}: expected ${what}`,
    );
  const accept = (mark: string): boolean => {
    const found = token === mark;
    if (found) advance();
    return found;
  };

  const brackets: string[] = [];
  const readClass = (): string => {
    const pattern = CLASSES.get(token.toLowerCase());
    if (!pattern && !(token[0] === "[" && token[1]))
      throw expected(`${Array.from(CLASSES.keys()).join(", ")} or [...]`);
    const listed = token.slice(1, -1);
    if (!pattern) brackets.push(listed);
    advance();
    return printable((c) => pattern?.test(c) ?? (c === "-" ? listed[0] === c : listed.includes(c)));
  };

  // Of repeated bounds the strictest holds.
  const bounds = {
    minlength: 0,
    maxlength: Infinity,
    "max-consecutive": Infinity,
    "max-repeating": Infinity,
    "max-sequential": Infinity,
  };
  const names = ["required", "allowed", ...Object.keys(bounds)];
  const required: string[] = [];
  let allowed: string | undefined;
  for (advance(); token; ) {
    const name = token.toLowerCase();
    if (!names.includes(name)) throw expected(names.join(", "));
    advance();
    if (!accept(":")) throw expected('":"');
    if (name in bounds) {
      if (!/^\d+$/.test(token)) throw expected("a whole number");
      const bound = name as keyof typeof bounds;
      // Apple's parser ignores a maxlength of 0, and an empty allowed. Sites' rules have both.
      const value = Number(token) || (bound === "maxlength" ? Infinity : 0);
      bounds[bound] = (bound === "minlength" ? Math.max : Math.min)(bounds[bound], value);
      advance();
    } else if (name === "required" || (token && token !== ";")) {
      let union = readClass();
      while (accept(",")) union += readClass();
      if (name === "required") required.push(printable((c) => union.includes(c)));
      allowed = (allowed ?? "") + union;
    }
    if (token && !accept(";")) throw expected('";"');
  }
  return {
    minlength: bounds.minlength,
    maxlength: bounds.maxlength,
    runs: {
      repeating: Math.min(bounds["max-consecutive"], bounds["max-repeating"]),
      sequential: Math.min(bounds["max-consecutive"], bounds["max-sequential"]),
    },
    brackets,
    required,
    allowed: printable((c) => allowed?.includes(c) ?? true),
  };
}
