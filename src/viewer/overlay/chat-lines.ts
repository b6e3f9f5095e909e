import { type ChatMode, REACTIONS } from '../../screening/chat/messages.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import { textWidth } from '../../terminal/safe-text.ts';
import type { Rect, Size } from '../../terminal/size-and-rect.ts';
import { wrapTightly } from '../../terminal/word-wrap.ts';
import type { TimedChat, TimedLine } from '../chat/replica.ts';
import { keyToPress } from '../keymap.ts';
import { legible, type StyledSpan, symbolsFor, type TextRun, widthOf } from './styled-text.ts';

/** What one viewer has of chat on their screen. Plain data, as all of a layout is. */
export interface ChatLayout {
  readonly mode: ChatMode;
  /** False when the viewer has hidden it, or the page shows it. */
  readonly shown: boolean;
  /** Over the picture, the last lines are shown however old they are. */
  readonly recall: boolean;
  readonly typing: boolean;
  readonly who: boolean;
}

/** A room's chat at one moment. */
export interface ChatContent extends TimedChat {
  readonly atMs: number;
  readonly audience: number;
}

/** What chat has to fit in with. */
export interface ChatSurroundings {
  readonly area: Size;
  readonly picture: Rect;
  readonly terminal: Capabilities;
  /** The first row that is clear of the banners. */
  readonly top: number;
  /** The rows of the cue that is showing. Undefined when subtitles are off. */
  readonly subtitles: readonly TextRun[] | undefined;
}

const BESIDE_COLS = { least: 24, most: 44 };
const UNDER_ROWS = { least: 6, most: 12 };
// Redrawing this many fits in the burst of a `ChatBudget`, so that it never delays a calm room's next line.
const MAX_PANEL_ROWS = 36;
const MAX_UNDER_COLS = 100;
const CORNER: Size = { cols: 44, rows: 6 };
const MIN_AREA: Size = { cols: 20, rows: 6 };
// A gap and two lines.
const SUBTITLE_ROWS = 3;
const INDENT = '  ';
const CORNER_MS = 6000;
const CORNER_MS_PER_CHARACTER = 40;
// Moving the lines up resends them all, so a tall panel moves by one line for each this many of its rows.
const ROWS_PER_SCROLL_STEP = 8;

/** Where a picture stands, given what it leaves free: off centre by as much as lets the lines beside or under it. */
export function placeForChat({ cols, rows }: Size): Pick<Rect, 'col' | 'row'> {
  const shifted = (spare: number, wanted: number): number => Math.min(spare >> 1, Math.max(0, spare - wanted));
  if (cols >= BESIDE_COLS.least) return { col: shifted(cols, BESIDE_COLS.most), row: rows >> 1 };
  return { col: cols >> 1, row: rows >= UNDER_ROWS.least ? shifted(rows, UNDER_ROWS.most) : rows >> 1 };
}

function isBeside({ mode }: ChatLayout, area: Size, picture: Rect): boolean {
  return mode === 'on' && area.cols - picture.col - picture.cols >= BESIDE_COLS.least;
}

/** The part of the area in which other text is centred, so that it stays over a picture that has stood aside. */
export function stageOf(layout: ChatLayout, area: Size, picture: Rect): Size {
  return isBeside(layout, area, picture) ? { cols: 2 * picture.col + picture.cols, rows: area.rows } : area;
}

type Row = readonly [name: string, text: string];

const wrapped = new WeakMap<TimedLine, Map<string, Row[]>>();

/** Rows after the first are indented, so that no text can pass for another viewer's line. */
function rowsOf(line: TimedLine, cols: number, terminal: Capabilities): Row[] {
  const known = wrapped.get(line) ?? new Map<string, Row[]>();
  const key = `${cols} ${terminal.charset}`;
  let rows = known.get(key);
  if (!rows) {
    const name = `${legible(line.name, terminal)}:`;
    const [first = '', ...rest] = wrapTightly(`${name} ${legible(line.text, terminal)}`, cols - INDENT.length);
    rows = [[first.slice(0, name.length), first.slice(name.length)], ...rest.map((text): Row => ['', INDENT + text])];
    wrapped.set(line, known.set(key, rows));
  }
  return rows;
}

/** The rows of the newest lines that fit. */
function lastRows(lines: readonly TimedLine[], size: Size, terminal: Capabilities): Row[] {
  const rowsIn = (line: TimedLine): Row[] => rowsOf(line, size.cols, terminal);
  let used = 0;
  const lastLeftOut = lines.findLast((line) => {
    used += rowsIn(line).length;
    return used > size.rows;
  });
  const step = Math.ceil(size.rows / ROWS_PER_SCROLL_STEP);
  const next = lastLeftOut ? step * Math.ceil((lastLeftOut.serial + 1) / step) : 0;
  const from = Math.min(next, lines.at(-1)?.serial ?? 0);
  const rows = lines.filter(({ serial }) => serial >= from).flatMap(rowsIn);
  return rows.slice(0, Math.max(0, size.rows));
}

function run(col: number, row: number, spans: readonly StyledSpan[]): TextRun {
  return { col, row, cols: widthOf(spans), spans };
}

function inMargin(lines: readonly TimedLine[], zone: Rect, terminal: Capabilities): TextRun[] {
  const rows = Math.min(zone.rows, MAX_PANEL_ROWS);
  // A row that is as long as the one before it needs no erasing.
  const padding = (row: string): string =>
    ' '.repeat(Math.max(0, Math.min(zone.cols, BESIDE_COLS.most) - textWidth(row)));
  return lastRows(lines, { ...zone, rows }, terminal).map(([name, text], i) =>
    run(zone.col, zone.row + i, [
      ['accent', name],
      ['plain', text + padding(name + text)],
    ]),
  );
}

function overPicture(lines: readonly TimedLine[], zone: Rect, terminal: Capabilities): TextRun[] {
  const rows = lastRows(lines, { ...zone, cols: zone.cols - 2 }, terminal);
  const cols = Math.max(0, ...rows.map((row) => textWidth(row.join(''))));
  return rows.map(([name, text], i) =>
    run(zone.col, zone.row + i, [
      ['card-accent', name && ` ${name}`],
      ['card', `${name ? '' : ' '}${text}${' '.repeat(cols - textWidth(name + text))} `],
    ]),
  );
}

/** A reaction's emoji, or its word where the terminal has no such thing. */
export function reactionLabels(terminal: Capabilities): string[] {
  const { emoji } = symbolsFor(terminal);
  return REACTIONS.map((reaction) => (emoji ? reaction.emoji : reaction.word));
}

/** Empty when nobody is reacting. Those that do not fit in `cols` are left out. */
function reactionSpans(counts: readonly number[], cols: number, terminal: Capabilities): StyledSpan[] {
  const items = reactionLabels(terminal).flatMap((label, i) => (counts[i] ? [` ${label} ${counts[i]} `] : []));
  while (textWidth(items.join('')) > cols) items.pop();
  return items.length > 0 ? [['card', items.join('')]] : [];
}

/** The lines and the reactions: beside or under the picture where there is room, or else over its upper left corner. */
export function chatRuns(layout: ChatLayout, chat: ChatContent, around: ChatSurroundings): TextRun[] {
  const { area, picture, terminal, top, subtitles } = around;
  if (area.cols < MIN_AREA.cols || area.rows < MIN_AREA.rows) return [];
  const reactions = reactionSpans(chat.reactions, area.cols - 1, terminal);
  const [right, below] = [picture.col + picture.cols, picture.row + picture.rows];

  if (isBeside(layout, area, picture)) {
    const cols = Math.min(BESIDE_COLS.most, area.cols - right) - 1;
    const keys = `${keyToPress('open-chat')} chat  1-5 react  ${keyToPress('toggle-who')} who`;
    const heading: StyledSpan[] = reactions.length > 0 ? reactions : [['dim', keys]];
    const zone = { col: right + 1, row: 2, cols, rows: area.rows - 3 };
    return [run(Math.min(zone.col, area.cols - widthOf(heading)), 0, heading), ...inMargin(chat.lines, zone, terminal)];
  }
  const counts = run(1, top, reactions);
  if (area.rows - below >= UNDER_ROWS.least) {
    const row = Math.max(below + (subtitles ? SUBTITLE_ROWS : 1), (subtitles?.at(-1)?.row ?? 0) + 1);
    const zone = { col: 1, row, cols: Math.min(MAX_UNDER_COLS, area.cols - 2), rows: area.rows - row };
    return [counts, ...inMargin(chat.lines, zone, terminal)];
  }
  const isFresh = ({ heardMs, text }: TimedLine): boolean =>
    layout.recall || chat.atMs - heardMs < CORNER_MS + CORNER_MS_PER_CHARACTER * text.length;
  const rows = Math.min(CORNER.rows, (subtitles?.[0]?.row ?? area.rows) - top - 1, Math.ceil(area.rows / 3));
  const zone = { col: 1, row: top + 1, cols: Math.min(CORNER.cols, area.cols - 2), rows };
  const oldest = chat.lines.findIndex(isFresh);
  return [counts, ...overPicture(oldest < 0 ? [] : chat.lines.slice(oldest), zone, terminal)];
}
