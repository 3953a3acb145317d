/** What a cell of an export may be: a value, a hash, or a column's name. */
import { looksForeign } from "../../stored/foreign.ts";
import { FORMATS } from "../../stored/formats/index.ts";
import { plain } from "../terminal.ts";

const SHAPES = Object.values(FORMATS).map(({ shape }) => shape);

/** No hash that can be read is shorter, and most other cells are. */
const SHORTEST_HASH = 20;

/** Whether a value looks like a password hash. It is quick, and true of all that can be read. */
export const isHashLike = (value: string): boolean =>
  value.length >= SHORTEST_HASH && (looksForeign(value) || SHAPES.some((s) => s.test(value)));

/** Whether a value only says whether there is a password, as in a column beside that of the hashes. */
export const isFlag = (value: string): boolean => /^([01fntxy]|yes|no|true|false)$/i.test(value);

/** The value in a cell, less its quotes. A null is empty. */
export function cellValue(text: string): string {
  const cell = text.trim();
  const quote = cell[0];
  if (cell.length > 1 && "\"'".includes(quote) && cell.endsWith(quote)) {
    return cell.slice(1, -1).replaceAll(quote + quote, quote);
  }
  return /^(null|\\N)$/i.test(cell) ? "" : cell;
}

/** Whether a value could be a column's name. A bare digest, such as an MD5, could not. */
export const isHeading = (cell: string): boolean =>
  /^[\p{L}_][\p{L}_ .()-]{0,62}\d{0,3}$/u.test(cell) && !/^[\da-f]{16,}$/i.test(cell);

/** The words of a name, in lower case, each with a space on either side. */
const wordsOf = (name: string): string =>
  ` ${name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replace(/[^\p{L}\d]+/gu, " ")
    .toLowerCase()} `;

const PASSWORD = /passw|pwd|kennwort|wachtwoord|contraseña| (pass|passe|pw|senha) /;

const HASH = / (hash|hashed|hashes|digest|b?crypt) /;

/** Other secrets, which may be hashed as passwords are. */
const OTHER_SECRET =
  / (token|reset|remember|activation|confirmation|t?otp|api|session|pin|codes?) /;

/** Facts about a password. */
const ABOUT =
  / (salt|hasher|algo\w*|type|date|at|time|changed|updated|expire\w*|version|enabled|has|hint) /;

/** Whether a column's name says that it holds a secret other than the password. */
export const namesOtherSecret = (name: string): boolean => OTHER_SECRET.test(wordsOf(name));

/** Whether a column's name says that it holds passwords' hashes. */
export function namesPassword(name: string): boolean {
  const words = wordsOf(name);
  const isHashes = PASSWORD.test(words) || HASH.test(words);
  return isHashes && !OTHER_SECRET.test(words) && !ABOUT.test(words);
}

/** Whether it says so by a word for passwords, and not only by one for hashes. */
export const namesPasswordOutright = (name: string): boolean =>
  namesPassword(name) && PASSWORD.test(wordsOf(name));

/** Whether a row is surely a header: it has a usual column's name, and nothing that only data has. */
export function isSurelyHeader(cells: string[]): boolean {
  const isUsual = (cell: string): boolean =>
    /^(_?id|e-?mail|(user[_ ]?)?name|login)$/i.test(cell) ||
    (isHeading(cell) && !/\d$/.test(cell) && namesPassword(cell));
  const isData = (cell: string): boolean => /@|^\d+$/.test(cell) || isHashLike(cell);
  return cells.some(isUsual) && !cells.some(isData);
}

/** A name from the file, fit for a terminal: short, with no control character and no user's data. */
export function plainName(name: string): string {
  if (name.includes("@") || name.split(".").some(isHashLike) || isHashLike(name)) return "…";
  return plain(name.length > 100 ? `${name.slice(0, 100)}…` : name);
}
