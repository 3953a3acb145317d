/** Finds the column that holds the hashes: by its values first, and by its name second. */
import { invalid } from "../../base/errors.ts";
import { namesOtherSecret, namesPassword, namesPasswordOutright, plainName } from "./cells.ts";
import { type Column, isNamed, pathOf, wordsFor } from "./tables.ts";
import { noRows } from "./text.ts";

const MAX_LISTED = 12;

/** A column as a person would find it, and as `--column` takes it. */
export function labelOf(column: Column): string {
  const { number } = column;
  const path = plainName(pathOf(column));
  if (number === undefined) return path ? `the field "${path}"` : "the array's values";
  return path ? `column ${number}, "${path}"` : `column ${number}`;
}

function list(columns: Column[]): string {
  const more = columns.length > MAX_LISTED ? [`${columns.length - MAX_LISTED} more`] : [];
  return [...columns.slice(0, MAX_LISTED).map(labelOf), ...more].join("; ");
}

/** A hash that someone has pasted into a note does not make that a column of hashes. */
const holdsHashes = ({ tally }: Column): boolean =>
  tally.hashLike > 0 && 10 * tally.hashLike >= tally.values;

const hasItsName = (column: Column): boolean => namesPassword(wordsFor(column));

const isOutright = (column: Column): boolean => namesPasswordOutright(wordsFor(column));

/** Whether a column's name says passwords, and its values do not show that it means something else. */
const claimsPasswords = (column: Column): boolean =>
  isOutright(column) && (column.tally.substantial > 0 || !column.tally.values);

/** Of the first kind of evidence that any column has, those that have it. */
function candidates(columns: Column[]): Column[] {
  const kinds: ((column: Column) => boolean)[] = [
    (column) => holdsHashes(column) && hasItsName(column),
    (column) => holdsHashes(column) && !namesOtherSecret(wordsFor(column)),
    (column) => hasItsName(column) && column.tally.values > 0,
    hasItsName,
    ({ tally }) => tally.hashLike > 0,
  ];
  const found = kinds.map((kind) => columns.filter(kind)).find(({ length }) => length) ?? [];
  // Where names and values point to different columns, either could be right.
  const byValues = columns.filter(holdsHashes);
  const isDisputed =
    byValues.length > 0 && !byValues.some(isOutright) && columns.some(claimsPasswords);
  if (isDisputed) return columns.filter((column) => claimsPasswords(column) || holdsHashes(column));
  const isAlone = columns.length === 1 && columns[0].number === 1;
  return isAlone ? columns : found;
}

function named(columns: Column[], wanted: string): Column[] {
  const all = columns.filter((column) => isNamed(column, wanted));
  const byPath = all.filter((column) => pathOf(column) === wanted);
  const byName = all.filter(({ name }) => name === wanted);
  return [byPath, byName].find(({ length }) => length) ?? all;
}

/** The one column that `wanted` names or that holds the hashes, and any others that hold some. */
export function chooseColumn(all: Column[], wanted?: string): { column: Column; others: Column[] } {
  const columns = all.filter(({ table }) => table.rows);
  if (!columns.length) throw noRows();
  const found = wanted ? named(columns, wanted) : candidates(columns);
  if (found.length > 1) {
    throw invalid(`the hashes could be in more than one place, so pass --column: ${list(found)}`);
  }
  const [column] = found;
  if (!column) {
    const fault = wanted ? "--column names no column" : "no column seems to hold hashes";
    throw invalid(`${fault}. Pass --column with one of: ${list(columns)}`);
  }
  if (column.isPartial) {
    throw invalid(`the export has too many fields to count: pass --column for ${labelOf(column)}`);
  }
  const mayHoldSome = (other: Column): boolean =>
    holdsHashes(other) || (isOutright(other) && other.tally.substantial > 0);
  const others = wanted ? [] : columns.filter((other) => other !== column && mayHoldSome(other));
  return { column, others: others.slice(0, MAX_LISTED) };
}
