import type { Capabilities } from '../../terminal/capabilities.ts';
import { describeKeys } from '../../terminal/key-bindings.ts';
import { clip, textWidth } from '../../terminal/safe-text.ts';
import type { Size } from '../../terminal/size-and-rect.ts';
import { VIEWER_KEYS } from '../keymap.ts';
import { legible, type StyledSpan, type TextRun, widthOf } from './styled-text.ts';

// The line is sent in pieces, so that a key resends only the last. A line that is too long loses whole pieces.
const PIECE_COLS = 10;
const CURSOR: StyledSpan = ['banner', ' '];

function pieces(text: string): string[] {
  const list: string[] = [];
  for (let rest = text; rest !== ''; ) {
    const piece = clip(rest, PIECE_COLS) || rest;
    list.push(piece);
    rest = rest.slice(piece.length);
  }
  return list;
}

/** The foot row while a viewer types a line, or a name if they have none. */
export function promptRow(
  name: string | undefined,
  { text, overflowed }: { readonly text: string; readonly overflowed: boolean },
  screen: Size,
  terminal: Capabilities,
): TextRun[] {
  const label = clip(name ? ` ${legible(name, terminal)}: ` : ' Your name: ', Math.floor(screen.cols / 3));
  const keys = describeKeys(VIEWER_KEYS, 'chat', 'hint').map((hint) => hint.join(' '));
  const hint: StyledSpan = overflowed ? ['accent', ' no more fits'] : ['dim', keys.join('   ')];
  // Only the warning keeps its place against the text.
  const room = screen.cols - 2 - textWidth(label) - (overflowed ? textWidth(hint[1]) : 0);
  const shown = pieces(legible(text, terminal));
  while (shown.length > 0 && textWidth(shown.join('')) > room) shown.shift();

  const row = screen.rows - 1;
  const runs: TextRun[] = [];
  let col = 0;
  const typed = shown.map((piece): StyledSpan => ['bright', piece]);
  for (const span of [['accent', label] as const, ...typed, CURSOR]) {
    runs.push({ col, row, cols: widthOf([span]), spans: [span] });
    col += widthOf([span]);
  }
  const hintCol = screen.cols - 1 - widthOf([hint]);
  if (hintCol >= col) runs.push({ col: hintCol, row, cols: widthOf([hint]), spans: [hint] });
  return runs.filter((run) => run.cols > 0 && run.col + run.cols < screen.cols);
}
