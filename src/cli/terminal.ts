/** Text from a file, made fit for a terminal. */

/** Controls, characters that reorder or hide text, and line breaks. */
export const UNSEEN: RegExp = /[\p{C}\p{Zl}\p{Zp}]/gu;

/** A text with each character that could act on a terminal written as a shell's escape. */
export const plain = (text: string): string =>
  text.replace(UNSEEN, (character) => {
    const point = character.codePointAt(0) as number;
    const [mark, digits] = point > 0xffff ? ["U", 8] : ["u", 4];
    return `\\${mark}${point.toString(16).padStart(digits, "0")}`;
  });

/** A text as one argument, to paste into a shell. */
export function quoted(text: string): string {
  if (/^[\w@.+:/-]+$/.test(text)) return text;
  if (plain(text) === text) return `'${text.replaceAll("'", "'\\''")}'`;
  return `$'${plain(text.replace(/['\\]/g, "\\$&"))}'`;
}
