import stringWidth from 'string-width';

// C0 and C1 controls, line and paragraph separators, bidirectional overrides, and halves of surrogate pairs.
const UNSAFE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const PRINTABLE_ASCII = /^[ -~]*$/;
const graphemes = new Intl.Segmenter();

/** One line that a terminal or a log can only show, never obey. */
export function safeText(text: string): string {
  return text.replace(/[\t\n\r]+/g, ' ').replace(UNSAFE, '');
}

/** The columns that safe text takes. */
export function textWidth(text: string): number {
  return PRINTABLE_ASCII.test(text) ? text.length : stringWidth(text);
}

/** The longest start of safe text that fits in `cols`, cut between characters as a reader sees them. */
export function clip(text: string, cols: number): string {
  if (PRINTABLE_ASCII.test(text)) return text.slice(0, Math.max(0, cols));
  let used = 0;
  for (const { segment, index } of graphemes.segment(text)) {
    used += stringWidth(segment);
    if (used > cols) return text.slice(0, index);
  }
  return text;
}

/** Safe text cut to `cols`, ending in the ellipsis if anything was lost. */
export function shorten(text: string, cols: number, ellipsis: string): string {
  if (textWidth(text) <= cols) return text;
  const room = cols - textWidth(ellipsis);
  return room < 1 ? clip(text, cols) : clip(text, room).trimEnd() + ellipsis;
}
