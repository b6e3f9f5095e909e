import { clip, SECOND_CELL, textWidth, withoutFirst } from './safe-text.ts';

// Scripts written without spaces may break between any two characters, but never before a closing mark or after
// an opening one.
const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}';
const CLOSING = `、。，．！？：；）」』】〉》…ーっゃゅょッャュョ\\p{M}${SECOND_CELL}`;
const OPENING = '（「『【〈《';
const WORD = new RegExp(
  ` *[${OPENING}]*(?:[${UNSPACED}][${CLOSING}!?,.]*|[^ ${UNSPACED}${OPENING}]+)| *[${OPENING}]+`,
  'gu',
);

interface MeasuredWord {
  /** With the space before it, if there is one. */
  readonly text: string;
  readonly cols: number;
}

function fill(words: readonly MeasuredWord[], cols: number): string[] {
  const lines: string[] = [];
  let line = '';
  let used = 0;
  for (const word of words) {
    if (line && used + word.cols <= cols) {
      line += word.text;
      used += word.cols;
      continue;
    }
    if (line) lines.push(line);
    line = word.text.trimStart();
    used = word.cols - (word.text.length - line.length);
    while (used > cols) {
      const head = clip(line, cols);
      if (head) lines.push(head);
      // With no head, one character is wider than the whole line.
      line = head ? line.slice(head.length) : withoutFirst(line);
      used = textWidth(line);
    }
  }
  return line ? [...lines, line] : lines;
}

function wordsOf(text: string): MeasuredWord[] {
  return (text.match(WORD) ?? []).map((word) => ({ text: word, cols: textWidth(word) }));
}

/** Breaks safe text with single spaces into lines, each as full as `cols` allows. */
export function wrapTightly(text: string, cols: number): string[] {
  return cols < 1 ? [] : fill(wordsOf(text), cols);
}

/** Breaks safe text into as few lines as fit `cols`, of about equal width. */
export function wrap(text: string, cols: number): string[] {
  const tidy = text.replace(/[^\S\u00a0\u3000]+/g, ' ').trim();
  if (cols < 1 || !tidy) return [];
  const width = textWidth(tidy);
  if (width <= cols) return [tidy];

  const words = wordsOf(tidy);
  const fewest = fill(words, cols);
  const longest = Math.max(...words.map((word) => word.cols));
  for (let narrower = Math.max(longest, Math.floor(width / fewest.length)); narrower < cols; narrower++) {
    const lines = fill(words, narrower);
    if (lines.length <= fewest.length) return lines;
  }
  return fewest;
}
