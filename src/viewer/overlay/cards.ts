import type { Capabilities } from '../../terminal/capabilities.ts';
import { describeKeys, type KeyHelp } from '../../terminal/key-bindings.ts';
import { shorten, textWidth } from '../../terminal/safe-text.ts';
import type { Size } from '../../terminal/size-and-rect.ts';
import { wrap } from '../../terminal/word-wrap.ts';
import { formatCountdown, MAX_COUNTDOWN_SECONDS } from '../../time/timecode.ts';
import { CHAT_KEYS, type FilmMode, VIEWER_KEYS } from '../keymap.ts';
import { type ChatContent, reactionLabels } from './chat-lines.ts';
import { centred, legible, type StyledLine, symbolsFor, type TextRun, type Tone, widthOf } from './styled-text.ts';

const MAX_TEXT_COLS = 60;
const PADDING_COLS = 3;
const MIN_COLS_FOR_TWO_COLUMNS = 56;
const COLUMN_GAP = '    ';
const MIN_ROWS_FOR_BIG_DIGITS = 20;

// Three rows of half blocks a character. The top half row is empty, to stand clear of the words above.
const BIG: Readonly<Record<string, readonly string[]>> = {
  0: ['▄▄▄', '█ █', '█▄█'],
  1: ['▄▄ ', ' █ ', '▄█▄'],
  2: ['▄▄▄', '▄▄█', '█▄▄'],
  3: ['▄▄▄', '▄▄█', '▄▄█'],
  4: ['▄ ▄', '█▄█', '  █'],
  5: ['▄▄▄', '█▄▄', '▄▄█'],
  6: ['▄▄▄', '█▄▄', '█▄█'],
  7: ['▄▄▄', '  █', '  █'],
  8: ['▄▄▄', '█▄█', '█▄█'],
  9: ['▄▄▄', '█▄█', '▄▄█'],
  ':': [' ', '▀', '▀'],
};

/** The columns left for text on a card. */
function cardCols(area: Size): number {
  return Math.min(MAX_TEXT_COLS, area.cols - 2 * (area.cols < 40 ? 1 : PADDING_COLS));
}

/** Lines centred on a panel, whose middle is `depth` of the way down the area. Lines that do not fit are lost. */
function card(lines: readonly StyledLine[], area: Size, depth = 0.5): TextRun[] {
  const framed = lines.length + 2 <= area.rows ? [[], ...lines, []] : lines.slice(0, area.rows);
  const cols = Math.min(area.cols - 1, Math.max(0, ...lines.map(widthOf)) + 2 * PADDING_COLS);
  const top = Math.max(0, Math.min(area.rows - framed.length, Math.round(area.rows * depth - framed.length / 2)));
  return framed.map((line, i) => {
    const spare = Math.max(0, cols - widthOf(line));
    const left = Math.floor(spare / 2);
    return centred(area, top + i, [['card', ' '.repeat(left)], ...line, ['card', ' '.repeat(spare - left)]]);
  });
}

export function noticeCard(notice: string, area: Size, terminal: Capabilities): TextRun[] {
  const lines = wrap(legible(notice, terminal), cardCols(area)).map((text): StyledLine => [['card', text]]);
  return card(lines, area);
}

/** As many names as fit in the upper half of the area, and a count of everyone else. */
export function whoCard({ names, audience }: ChatContent, area: Size, terminal: Capabilities): TextRun[] {
  const rows: string[] = [];
  let listed = 0;
  for (const name of names.map((each) => legible(each, terminal))) {
    const longer = `${rows.at(-1)}, ${name}`;
    if (rows.length > 0 && textWidth(longer) <= cardCols(area)) rows[rows.length - 1] = longer;
    else if (rows.length < area.rows / 2 - 4) rows.push(name);
    else break;
    listed++;
  }
  const others = Math.max(0, audience - listed).toLocaleString('en');
  const count = listed === 0 ? `${others} watching` : others !== '0' && `and ${others} more`;
  const lines = rows.map((text): StyledLine => [['card', text]]);
  return card([[['card-accent', 'Who is here']], ...lines, ...(count ? [[['card-dim', count] as const]] : [])], area);
}

/** The countdown stands low on the screen, clear of the name in the built-in animation behind it. */
export function showtimeCard(
  {
    title,
    film,
    when,
    startsIn,
  }: { title: string; film: string | undefined; when: string | undefined; startsIn: number },
  area: Size,
  terminal: Capabilities,
): TextRun[] {
  const { blocks, ellipsis } = symbolsFor(terminal);
  const time = formatCountdown(startsIn);
  const big = [0, 1, 2].map((row) => [...time].map((character) => BIG[character]?.[row] ?? ' ').join(' '));
  const fitted = (text: string): string => shorten(legible(text, terminal), cardCols(area), ellipsis);
  // A room with a title of its own also names the film, where there is space.
  const names = film && film !== title && area.rows >= MIN_ROWS_FOR_BIG_DIGITS ? [title, film] : [title];
  const heading = names.map((name): StyledLine => [['card', fitted(name)]]);
  if (startsIn > MAX_COUNTDOWN_SECONDS) {
    return card([...heading, [['card-accent', fitted(`${when ? `${when},` : 'starts'} in ${time}`)]]], area, 0.8);
  }
  const roomy = blocks && area.rows >= MIN_ROWS_FOR_BIG_DIGITS && textWidth(big[0] ?? '') <= cardCols(area);
  const small: StyledLine = [
    ['card-dim', cardCols(area) >= `starts in ${time}`.length ? 'starts in ' : ''],
    ['card-accent', time],
  ];
  const clock: StyledLine[] = roomy
    ? [[['card-dim', 'starts in']], ...big.map((row): StyledLine => [['card-accent', row]])]
    : [small];
  return card([...heading, ...clock], area, 0.8);
}

/** A few lines across the top of the screen, from row `top`. */
export function banner(text: string, tone: Tone, top: number, area: Size, terminal: Capabilities): TextRun[] {
  const lines = wrap(legible(text, terminal), area.cols - 4).slice(0, Math.ceil(area.rows / 2));
  const cols = Math.max(0, ...lines.map(textWidth));
  return lines.map((line, i) => centred(area, top + i, [[tone, ` ${line}${' '.repeat(cols - textWidth(line))} `]]));
}

/** Lines of equal width, with the keys aligned right and what they do aligned left. */
function column(list: readonly KeyHelp[], maxCols: number): StyledLine[] {
  const keyCols = Math.max(...list.map(([keys]) => keys.length));
  const actionCols = Math.max(0, Math.min(maxCols - keyCols, Math.max(...list.map(([, action]) => action.length + 2))));
  return list.map(([keys, action]) => [
    ['card-accent', keys.padStart(keyCols).slice(0, maxCols)],
    ['card', `  ${action}`.padEnd(actionCols).slice(0, actionCols)],
  ]);
}

/** The keys that work in this mode. A long list, or one that is too tall for the area, takes two columns. */
export function helpCard(mode: FilmMode, hasChat: boolean, area: Size, terminal: Capabilities): TextRun[] {
  const { look } = terminal;
  const keymap = VIEWER_KEYS.filter((row) => hasChat || !CHAT_KEYS.includes(row));
  const list = describeKeys(keymap, mode, 'help').map(
    ([keys, text]): KeyHelp => [
      keys.toLowerCase(),
      text
        .replace('{colors}', look.colors)
        .replace('{glyphs}', look.glyphs)
        .replace('{reactions}', reactionLabels(terminal).join(' ')),
    ],
  );
  const cols = cardCols(area);
  let lines = column(list, cols);
  if (cols >= MIN_COLS_FOR_TWO_COLUMNS && (mode !== 'shared' || list.length > area.rows)) {
    const split = Math.floor(list.length / 2);
    const [left, right] = [column(list.slice(0, split), cols), column(list.slice(split), cols)];
    const blank: StyledLine = (left[0] ?? []).map(([tone, text]) => [tone, ' '.repeat(text.length)]);
    lines = right.map((line, i) => [...(left[i] ?? blank), ['card', COLUMN_GAP], ...line]);
  }
  const heading: StyledLine[] =
    lines.length + 4 <= area.rows && cols >= 13 ? [[['card-dim', 'M A T I N E E']], []] : [];
  return card([...heading, ...lines], area);
}
