/** Says where a text stops being JSON, and why. Node's own message may quote it, and has no line. */
import { JSONParser } from "@streamparser/json";

/** The usual slips of JSON that is written by hand, by the text before the fault and the text from it. */
function causeAt(before: string, rest: string): string {
  if (/^\/[/*]/.test(rest)) return "JSON has no comments";
  if (/^['`‘“]/.test(rest)) return "text needs plain double quotes";
  if (/\\(u\w{0,3})?$/.test(before)) return "a backslash must be written twice";
  if (/,\s*$/.test(before) && /^[\]}]/.test(rest)) return "a comma comes before a closing bracket";
  if (/^[\r\n]/.test(rest)) return "a quote is not closed";
  if (/[{,]\s*\w*$/.test(before) && /^\w*\s*:/.test(rest)) return "a name needs double quotes";
  if (/[\w"\]}]\s*$/.test(before) && /^["{[]/.test(rest)) return "a comma or a colon is missing";
  return "this character cannot stand here";
}

/** The line of the first fault in a text that is not JSON, and its cause. */
export function syntaxFault(text: string): string {
  if (!text.trim()) return "it is empty, as identify leaves it when it finds nothing";
  const parser = new JSONParser();
  let isWhole = false;
  parser.onValue = ({ stack }) => {
    isWhole ||= !stack.length;
  };
  let at = 0;
  for (const character of text) {
    const wasWhole = isWhole;
    try {
      parser.write(character);
    } catch {
      // The parser refuses a string that is out of place only at its closing quote.
      const start =
        character === '"' ? (/"([^"\\\n]|\\.)*$/.exec(text.slice(0, at))?.index ?? at) : at;
      const before = text.slice(0, start);
      const cause = wasWhole
        ? "more follows its end, so give each result a file and a --layouts of its own"
        : causeAt(before, text.slice(start));
      return `on line ${before.split("\n").length}, ${cause}`;
    }
    at += character.length;
  }
  return `on line ${text.trimEnd().split("\n").length}, it ends with a bracket or a quote still open`;
}
