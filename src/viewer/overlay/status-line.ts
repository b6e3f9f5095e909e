import type { Status } from '../../screening/feed.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import type { KeyHelp } from '../../terminal/key-bindings.ts';
import { shorten, textWidth } from '../../terminal/safe-text.ts';
import type { Size } from '../../terminal/size-and-rect.ts';
import { formatCountdown, formatTime } from '../../time/timecode.ts';
import { legible, type StyledSpan, type Symbols, symbolsFor, type TextRun, widthOf } from './styled-text.ts';

export interface StatusLine {
  readonly status: Status;
  /** Who is watching: `12 watching`, `private`, or nothing. */
  readonly audience: string;
  /** Keys and what they do, the most needed first. */
  readonly hints: readonly KeyHelp[];
  /** They follow the first hint. A long title makes room for them, and so does the bar. */
  readonly tips?: readonly KeyHelp[] | undefined;
}

const MIN_SCREEN: Size = { cols: 8, rows: 5 };
const GAP_COLS = 3;
const MIN_TITLE_COLS = 12;
const MIN_BAR_COLS = 8;
// The bar is sent in pieces, so that its advance resends only one.
const BAR_PIECES = 8;
// A short film gets a short bar, and none moves every second: beside a still picture, the bar is most of what is sent.
const BAR_COLS_PER_SECOND = 2;
const BAR_STEP_SECONDS = 3;
const FRACTIONS = ['1/4', '1/3', '1/2'];

/** A smaller screen gives all its room to the picture. */
export function hasRoomForStatus(screen: Size): boolean {
  return screen.cols >= MIN_SCREEN.cols && screen.rows >= MIN_SCREEN.rows;
}

export function speedLabel(speed: number): string {
  const size = Math.abs(speed);
  return `${FRACTIONS.find((text) => Math.abs(size * Number(text.slice(2)) - 1) < 0.01) ?? Number(size.toFixed(2))}x`;
}

export function audienceLabel(count: number): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} watching`;
}

function stateLabel({ state, speed }: Status, symbols: Symbols): string {
  if (state === 'paused') return 'Paused';
  if (state === 'stopped') return 'Stopped';
  if (state === 'waiting') return 'Soon';
  const arrow = speed < 0 ? symbols.reverse : symbols.forward;
  return Math.abs(speed) === 1 ? arrow : `${arrow} ${speedLabel(speed)}`;
}

function bar(col: number, row: number, cols: number, share: number, symbols: Symbols): TextRun[] {
  const played = Math.round(share * cols);
  const step = Math.max(MIN_BAR_COLS, Math.ceil(cols / BAR_PIECES));
  const pieces: TextRun[] = [];
  for (let from = 0; from < cols; from += step) {
    const length = Math.min(step, cols - from);
    const lit = Math.max(0, Math.min(length, played - from));
    const spans: StyledSpan[] = [
      ['accent', symbols.played.repeat(lit)],
      ['faint', symbols.toCome.repeat(length - lit)],
    ];
    pieces.push({ col: col + from, row, cols: length, spans });
  }
  return pieces;
}

/** The foot row: state and title, clock, progress, length, audience, keys. A narrow one keeps what matters most. */
export function statusLine(
  { status, audience, hints, tips = [] }: StatusLine,
  screen: Size,
  terminal: Capabilities,
): TextRun[] {
  const symbols = symbolsFor(terminal);
  const state = stateLabel(status, symbols);
  const title = legible(status.title, terminal);
  const duration = status.startsIn === null ? status.duration : null;
  const length = duration ? formatTime(duration) : '';
  const clock =
    status.startsIn === null
      ? formatTime(status.position).padStart(length.length)
      : `starts in ${formatCountdown(status.startsIn)}`;
  const keys = hints.toSpliced(1, 0, ...tips).map(([key, action]): StyledSpan[] => [
    ['plain', key],
    ['dim', ` ${action}`],
  ]);

  // Room is granted in order of need; what is left then goes to the title and the bar.
  let spare = screen.cols - 2 - clock.length;
  const grant = (cols: number): boolean => {
    if (cols > spare) return false;
    spare -= cols;
    return true;
  };
  const hasState = grant(state.length + 1);
  let titleCols = Math.min(textWidth(title), MIN_TITLE_COLS);
  if (!title || !grant(titleCols + GAP_COLS)) titleCols = 0;
  const firstKey = keys.slice(0, 1).filter((spans) => grant(widthOf(spans) + GAP_COLS));
  const tipCols = tips.reduce((sum, tip) => sum + tip.join(' ').length + GAP_COLS, 0);
  const barAndLengthCols = MIN_BAR_COLS + length.length + 2;
  const crowded = tipCols > 0 && barAndLengthCols + tipCols + audience.length + GAP_COLS > spare;
  const hasBar = length !== '' && !crowded && grant(barAndLengthCols);
  const count: StyledSpan[][] = audience && grant(audience.length + GAP_COLS) ? [[['dim', audience]]] : [];
  if (titleCols) {
    const free = Math.max(0, spare - tipCols);
    const more = Math.min(textWidth(title) - titleCols, hasBar ? Math.ceil(spare / 2) : spare, free);
    titleCols += more;
    spare -= more;
  }
  const otherKeys = keys.slice(1).filter((spans) => firstKey.length > 0 && grant(widthOf(spans) + GAP_COLS));

  const row = screen.rows - 1;
  const runs: TextRun[] = [];
  let col = 1;
  const place = (spans: readonly StyledSpan[], gap: number): void => {
    const cols = widthOf(spans);
    runs.push({ col, row, cols, spans });
    col += cols + gap;
  };
  if (hasState) place([['accent', state]], 1);
  if (titleCols) place([['bright', shorten(title, titleCols, symbols.ellipsis)]], GAP_COLS);
  place([['plain', clock]], 1);
  const right = [...count, ...firstKey, ...otherKeys];
  const rightCol = screen.cols - 1 - right.reduce((sum, spans) => sum + widthOf(spans) + GAP_COLS, 0);
  if (hasBar && duration) {
    const fullCols = Math.max(MIN_BAR_COLS, Math.ceil(BAR_COLS_PER_SECOND * duration));
    const barCols = Math.min(fullCols, rightCol - length.length - 1 - col);
    const position = status.position - (status.state === 'playing' ? status.position % BAR_STEP_SECONDS : 0);
    runs.push(...bar(col, row, barCols, position / duration, symbols));
    col += barCols + 1;
    place([['dim', length]], 0);
  }
  col = rightCol + GAP_COLS;
  for (const spans of right) place(spans, GAP_COLS);
  return runs;
}
