import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Size } from '../../terminal/geometry.ts';
import { card, cardCols } from './cards.ts';
import type { StyledLine, TextRun } from './styled-text.ts';

/** Whose screening is on: a room's, the viewer's own in that room, or the one of `matinee play`. */
export type Venue = 'shared' | 'private' | 'local';

type Entry = readonly [keys: string, action: string];

const CONTROLS: readonly Entry[] = [
  ['space', 'pause'],
  ['left right', 'seek 5 s'],
  ['down up', 'seek 1 min'],
  [', .', 'step a frame'],
  ['[ ]', 'slower, faster'],
  ['r', 'reverse'],
  ['< >', 'previous, next'],
  ['9 0 m', 'volume, mute'],
];
const COLUMN_GAP = '    ';

function entries(venue: Venue, { look }: Capabilities): Entry[] {
  const general: Entry[] = [
    ['q', 'leave'],
    ['?', 'close this help'],
    ['c', `colours: ${look.colors}`],
    ['g', `glyphs: ${look.glyphs}`],
    ['s', 'subtitles'],
    ['i', 'status line'],
  ];
  if (venue === 'local') return [...general, ...CONTROLS];
  const lobby: Entry = ['l', 'lobby'];
  if (venue === 'shared') return [...general, lobby, ['p', 'private screening']];
  return [...general, lobby, ['p', 'rejoin the room'], ...CONTROLS];
}

/** Lines of equal width, with the keys aligned right and what they do aligned left. */
function column(list: readonly Entry[], maxCols: number): StyledLine[] {
  const keyCols = Math.max(...list.map(([keys]) => keys.length));
  const actionCols = Math.max(0, Math.min(maxCols - keyCols, Math.max(...list.map(([, action]) => action.length + 2))));
  return list.map(([keys, action]) => [
    ['card-accent', keys.padStart(keyCols).slice(0, maxCols)],
    ['card', `  ${action}`.padEnd(actionCols).slice(0, actionCols)],
  ]);
}

export function helpCard(venue: Venue, area: Size, terminal: Capabilities): TextRun[] {
  const list = entries(venue, terminal);
  const cols = cardCols(area);
  let lines = column(list, cols);
  if (cols >= 56 && (venue !== 'shared' || list.length > area.rows)) {
    const half = Math.ceil(list.length / 2);
    const split = venue === 'shared' ? half : list.length - CONTROLS.length;
    const [left, right] = [column(list.slice(0, split), cols), column(list.slice(split), cols)];
    const blank: StyledLine = (left[0] ?? []).map(([tone, text]) => [tone, ' '.repeat(text.length)]);
    lines = right.map((line, i) => [...(left[i] ?? blank), ['card', COLUMN_GAP], ...line]);
  }
  const heading: StyledLine[] =
    lines.length + 4 <= area.rows && cols >= 13 ? [[['card-dim', 'M A T I N E E']], []] : [];
  return card([...heading, ...lines], area);
}
