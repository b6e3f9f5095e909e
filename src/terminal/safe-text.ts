import { eastAsianWidth } from 'get-east-asian-width';

// C0 and C1 controls, line and paragraph separators, bidirectional overrides, and halves of surrogate pairs.
const UNSAFE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
// Marks that take no column of their own, invisible characters, and the vowels and finals of decomposed Hangul.
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/u;
// What makes several characters into one emoji, and the soft hyphen: terminals disagree on the width of each.
const DISPUTED = /\p{Variation_Selector}|\p{Emoji_Modifier}|\u20e3|\u00ad|\u200d(?=\p{Extended_Pictographic})/gu;
const PRINTABLE_ASCII = /^[ -~]*$/;
/**
 * Follows a character that one terminal draws in two cells and others in one, so that text measures true for that
 * terminal. It is a noncharacter, one column wide here, and `encode` leaves it out.
 */
export const SECOND_CELL = '\ufdd0';
const MAX_QUOTED_CHARS = 40;
const graphemes = new Intl.Segmenter();

/** One line that a terminal or a log can only show, never obey. */
export function safeText(text: string): string {
  return text.replace(/[\t\n\r]+/g, ' ').replace(UNSAFE, '');
}

/** The start of anyone's text, safe and in quotes, for an error message. */
export function quoted(text: string): string {
  return `"${safeText(text.slice(0, MAX_QUOTED_CHARS))}"`;
}

/** What was thrown, as text that is not yet safe. */
export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Much the same text, in a form that terminals agree on the width of. */
export function steadyText(text: string): string {
  return PRINTABLE_ASCII.test(text) ? text : text.replace(DISPUTED, '').normalize('NFC');
}

/**
 * The columns that safe text takes. Like most terminals it adds up code points, so a Hindi syllable may take
 * several. Those that shape clusters take fewer, which leaves a gap; guessing too few would leave text behind.
 */
export function textWidth(text: string): number {
  if (PRINTABLE_ASCII.test(text)) return text.length;
  let cols = 0;
  for (const character of text) if (!ZERO_WIDTH.test(character)) cols += eastAsianWidth(character.codePointAt(0) ?? 0);
  return cols;
}

/** The longest start of safe text that fits in `cols`, cut between characters as a reader sees them. */
export function clip(text: string, cols: number): string {
  if (PRINTABLE_ASCII.test(text)) return text.slice(0, Math.max(0, cols));
  let used = 0;
  let start = 0;
  for (const { segment, index } of graphemes.segment(text)) {
    if (segment !== SECOND_CELL) start = index;
    used += textWidth(segment);
    if (used > cols) return text.slice(0, start);
  }
  return text;
}

/** Safe text without its first character as a reader sees it. */
export function withoutFirst(text: string): string {
  const rest = text.slice(graphemes.segment(text).containing(0)?.segment.length);
  return rest.startsWith(SECOND_CELL) ? rest.slice(1) : rest;
}

/** Safe text cut to `cols`, ending in the ellipsis if anything was lost. */
export function shorten(text: string, cols: number, ellipsis: string): string {
  if (textWidth(text) <= cols) return text;
  const room = cols - textWidth(ellipsis);
  return room < 1 ? clip(text, cols) : clip(text, room).trimEnd() + ellipsis;
}
