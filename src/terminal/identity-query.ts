/** What a terminal said in answer to `probe`. */
export interface Replies {
  /** The parameters of its primary and secondary device attributes. */
  readonly primary?: readonly number[];
  readonly secondary?: readonly number[];
  /** The cursor's column afterwards, from 0. */
  readonly column?: number;
}

/** `wide` is UTF-8 on a terminal that draws characters of ambiguous width, blocks among them, in two cells. */
export type Encoding = 'utf8' | 'wide' | 'eight-bit';

// A no-break space and a middle dot, whose width is ambiguous. None of their four bytes is a C1 control.
const SAMPLE = '\u00a0\u00b7';
const ENCODING_BY_COLUMN: Readonly<Record<number, Encoding>> = { 2: 'utf8', 3: 'wide', 4: 'eight-bit' };
// On a narrower screen the sample meets the margin, and the column means nothing.
const MIN_SAMPLE_COLS = 5;

/**
 * The only queries that every terminal answers or ignores: DA2, DA1 and the cursor position. Replies come in
 * order, so the position is the last. A sample of UTF-8 shows by how far it moves the cursor how it was read.
 */
export function probe(withSample: boolean): string {
  const queries = '\x1b[>c\x1b[c\x1b[6n';
  return withSample ? `\x1b[H${SAMPLE}${queries}\r\x1b[K` : `\x1b[H${queries}`;
}

export function provenEncoding(replies: Replies, cols: number): Encoding | undefined {
  return replies.column === undefined || cols < MIN_SAMPLE_COLS ? undefined : ENCODING_BY_COLUMN[replies.column];
}
