/** JSON and JSON Lines. Every array is a table of its own, however deep, so none of its values is lost. */
import { type ParsedTokenInfo, Tokenizer, TokenParser, TokenType } from "@streamparser/json";
import { overLimit, UniscryptError } from "../../base/errors.ts";
import { isHashLike } from "./cells.ts";
import type { Records, Tables } from "./tables.ts";
import { damaged, MAX_RECORD, type Text, tooLong } from "./text.ts";

const MAX_DEPTH = 64;

const OPENING = [TokenType.LEFT_BRACE, TokenType.LEFT_BRACKET];
const CLOSING = [TokenType.RIGHT_BRACE, TokenType.RIGHT_BRACKET];

/**
 * Whether a text that starts so is JSON, or would be but for a comment or a fence above it. Some
 * hashes start with a brace too, as `{bcrypt}` does.
 */
export const isJson = (head: string): boolean =>
  /^\s*((\/\/|\/\*|#|```).*\s+)?(\{\s*["}]|\[\s*([[{"\]]|null))/.test(head);

/** Whether a second value follows the first, which makes each of them a record. */
function isJsonLines(head: string): boolean {
  const tokenizer = new Tokenizer();
  let [depth, values] = [0, 0];
  tokenizer.onToken = ({ token }) => {
    if (OPENING.includes(token) && depth++ === 0 && ++values > 1) throw new Error("enough");
    if (CLOSING.includes(token)) depth--;
  };
  // A fault is found again, and placed, when the text is read.
  tokenizer.onError = () => {};
  tokenizer.write(head);
  return values > 1;
}

/** A record that is being gathered: its fields by dotted path, their characters, and where they go. */
type Gathering = { fields: Map<string, string>; size: number; line: number; among: Records };

/** An object or array that is open. */
type Frame = {
  isArray: boolean;
  /** The key of the member that is being read, or how many elements have started. */
  key?: string;
  count: number;
  /** The record that its values go to, and its path there, or `undefined` if it is that record. */
  record?: Gathering;
  path?: string;
  /** Set instead if each of its elements is a record. */
  elements?: Records;
};

const joined = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(".");

/** Turns tokens, which another parser has found to be in order, into records. */
class Gatherer {
  /** The line that is being read, and the characters since a record last ended. */
  line = 1;
  length = 0;
  private readonly open: Frame[] = [];
  private readonly tables: Tables;
  private readonly isLines: boolean;
  private readonly top: Records;

  constructor(tables: Tables, isLines: boolean) {
    this.tables = tables;
    this.isLines = isLines;
    this.top = tables.ofRecords("");
  }

  /** The line on which the record that is being read started. */
  get recordLine(): number {
    return this.open.at(-1)?.record?.line ?? this.line;
  }

  take({ token, value }: ParsedTokenInfo): void {
    const parent = this.open.at(-1);
    if (token === TokenType.COLON) return;
    if (token === TokenType.COMMA) {
      if (parent) parent.key = undefined;
    } else if (CLOSING.includes(token)) {
      const { record, path } = this.open.pop() as Frame;
      if (record && path === undefined) this.end(record);
    } else if (parent && !parent.isArray && parent.key === undefined) {
      parent.key = value as string;
    } else {
      this.takeValue(token, `${value ?? ""}`, parent);
    }
  }

  /** A record's table. Django's `dumpdata` has the rows of every model in one array. */
  private tableOf({ fields, among }: Gathering): Records {
    const model =
      fields.has("pk") || fields.has("fields.password") ? fields.get("model") : undefined;
    const { name, within } = among.table;
    return model ? this.tables.ofRecords(joined(name, model), within) : among;
  }

  private end(record: Gathering): void {
    this.tableOf(record).add(record.fields, record.line);
    this.length = 0;
  }

  /** The table of an array's elements. phpMyAdmin has each table's rows under `data`, beside its name. */
  private tableIn(record: Gathering, path: string): Records {
    const { fields } = record;
    const { table } = this.tableOf(record);
    const name = (fields.get("type") === "table" && fields.get("name")) || path;
    return this.tables.ofRecords(joined(table.name, name), { key: path, table });
  }

  /** The record that the next value belongs to, and its path there. With no path, it is a new one. */
  private placeIn(
    parent: Frame | undefined,
    token: TokenType,
  ): { record: Gathering; path?: string } {
    const fresh = (among: Records): { record: Gathering } => ({
      record: { fields: new Map(), size: 0, line: this.line, among },
    });
    if (!parent?.record) return fresh(parent?.elements ?? this.top);
    const { record, path, key } = parent;
    if (!parent.isArray) return { record, path: path === undefined ? key : `${path}.${key}` };
    const index = parent.count++;
    if (path !== undefined) return { record, path: `${path}.${index}` };
    // A record that is an array has columns, which are counted from 1, unless it is a page of objects.
    const isPage = token === TokenType.LEFT_BRACE && !record.fields.size;
    return isPage ? fresh(this.tableIn(record, "")) : { record, path: `${index + 1}` };
  }

  /** Whether `--column` picks one of this array's elements by its index. */
  private isIndexed(path: string): boolean {
    const names = this.tables.wanted?.toLowerCase().split(".") ?? [];
    const last = path.toLowerCase().split(".").at(-1);
    return names.some((name, i) => name === last && /^\d+$/.test(names[i + 1] ?? ""));
  }

  private takeValue(token: TokenType, text: string, parent: Frame | undefined): void {
    const { record, path } = this.placeIn(parent, token);
    if (!OPENING.includes(token)) {
      const before = record.fields.get(path ?? "");
      if (!before || (!isHashLike(before) && isHashLike(text))) record.fields.set(path ?? "", text);
      record.size += (path?.length ?? 0) + text.length;
      if (record.size > MAX_RECORD) throw tooLong(record.line);
      if (path === undefined) this.end(record);
      return;
    }
    if (this.open.length === MAX_DEPTH) {
      throw overLimit(`line ${this.line} is nested over ${MAX_DEPTH} deep: export fewer fields`);
    }
    const isArray = token === TokenType.LEFT_BRACKET;
    if (isArray && !parent && !this.isLines) {
      this.open.push({ isArray, count: 0, elements: this.top });
    } else if (isArray && path !== undefined && !this.isIndexed(path)) {
      this.open.push({ isArray, count: 0, elements: this.tableIn(record, path) });
    } else {
      this.open.push({ isArray, count: 0, record, path });
    }
  }
}

/** Reads the export. */
export async function readJson(text: Text, tables: Tables): Promise<string> {
  const isLines = isJsonLines(text.head);
  const records = new Gatherer(tables, isLines);
  const tokenizer = new Tokenizer();
  // It only checks the grammar, and keeps no value.
  const grammar = new TokenParser({ paths: [], keepStack: false, separator: "" });
  tokenizer.onToken = (token) => {
    grammar.write(token);
    records.take(token);
  };

  let column = 0;
  try {
    for await (const piece of text.pieces) {
      // The tokenizer does not say where it is, so it gets a line at a time, or part of a long one.
      for (const [part] of piece.matchAll(/[^\n]{1,4096}\n?|\n/g)) {
        if (column === -1) records.line++;
        records.length += part.length;
        column = Math.max(column, 0);
        tokenizer.write(part);
        if (records.length > MAX_RECORD) throw tooLong(records.recordLine);
        column = part.endsWith("\n") ? -1 : column + part.length;
      }
    }
  } catch (error) {
    if (error instanceof UniscryptError) throw error;
    // The parser's own messages quote the file.
    throw damaged(
      records.line,
      `it is not valid JSON${column ? `, soon after character ${column}` : ""}`,
    );
  }
  try {
    tokenizer.end();
    grammar.end();
  } catch {
    throw damaged(records.line, "the JSON ends before it is whole");
  }
  return isLines ? "JSON Lines" : "JSON";
}
