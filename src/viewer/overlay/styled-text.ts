import type { Caption } from '../../broadcast/interface.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import { encode, spell } from '../../terminal/charset.ts';
import { type ColorMode, GLYPH_SPECS } from '../../terminal/drawing-modes.ts';
import { moveTo } from '../../terminal/escape-sequences.ts';
import { safeText, shorten, steadyText, textWidth } from '../../terminal/safe-text.ts';
import type { Size } from '../../terminal/size-and-rect.ts';

/** Each is one column wide, but for the ellipsis. */
export interface Symbols {
  readonly forward: string;
  readonly reverse: string;
  readonly played: string;
  readonly toCome: string;
  readonly dot: string;
  readonly ellipsis: string;
  /** Whether half blocks can be drawn. */
  readonly blocks: boolean;
  readonly emoji: boolean;
}

const ASCII: Symbols = {
  forward: '>',
  reverse: '<',
  played: '=',
  toCome: '-',
  dot: '-',
  ellipsis: '...',
  blocks: false,
  emoji: false,
};
const DOS: Symbols = { ...ASCII, played: '═', toCome: '─', dot: '·', blocks: true };
const UNICODE: Symbols = { ...DOS, forward: '►', reverse: '◄', played: '━', ellipsis: '…', emoji: true };

// The colours of each part that text can play: with 256 colours, with 16, and with none. Parts that begin with `card`
// stand on a raised panel, the rest on black. The 256 serve truecolor terminals too, in fewer bytes. Among the 16,
// bright colours are made with bold, because old terminals lack the codes from 90.
const PENS = {
  bright: ['38;5;231;48;5;16', '1;37;40', '1'],
  plain: ['38;5;251;48;5;16', '37;40', ''],
  dim: ['38;5;245;48;5;16', '37;40', ''],
  faint: ['38;5;239;48;5;16', '1;30;40', ''],
  accent: ['38;5;214;48;5;16', '1;33;40', ''],
  banner: ['38;5;16;48;5;214', '30;47', '7'],
  card: ['38;5;255;48;5;234', '1;37;40', ''],
  'card-dim': ['38;5;247;48;5;234', '37;40', ''],
  'card-accent': ['38;5;214;48;5;234', '1;33;40', '1'],
  // A QR code needs colour even in mono. These two are also right on a dark screen that really has none.
  'black-on-white': ['38;5;16;48;5;231', '30;47', '7;37;40'],
  'white-on-black': ['38;5;231;48;5;16', '37;40', '37;40'],
} as const;

export type Tone = keyof typeof PENS;

/** The escape sequence that sets the whole pen. */
export function pen(tone: Tone, colors: ColorMode): string {
  const [palette, sixteen, mono] = PENS[tone];
  const parameters = colors === 'mono' ? mono : colors === '16' ? sixteen : palette;
  return parameters ? `\x1b[0;${parameters}m` : '\x1b[0m';
}

/** Not every terminal erases in the current colour, so the black is written out too, up to the last cell. */
export function blackScreen({ cols, rows }: Size, colors: ColorMode): string {
  let text = `${pen('plain', colors)}\x1b[2J`;
  for (let row = 0; row < rows && colors !== 'mono'; row++) {
    text += moveTo(0, row) + ' '.repeat(row === rows - 1 ? cols - 1 : cols);
  }
  return text;
}

export function symbolsFor({ look, charset: text }: Capabilities): Symbols {
  const { charset } = GLYPH_SPECS[look.glyphs];
  if (charset === 'ascii' || text === 'utf8-wide') return ASCII;
  // Consoles with few colours have few glyphs, and without colour the bar's two halves must differ more.
  return charset === 'cp437' || look.colors === '16' || look.colors === 'mono' ? DOS : UNICODE;
}

// More than any screen has room for; it bounds the work of measuring what a file or an operator gave.
const MAX_TEXT_LENGTH = 1000;

/** Anyone's text as one safe line that this terminal can show. */
export function legible(text: string, { charset }: Capabilities): string {
  return spell(steadyText(safeText(text.slice(0, MAX_TEXT_LENGTH))), charset);
}

export type StyledSpan = readonly [tone: Tone, text: string];
export type StyledLine = readonly StyledSpan[];

/** Legible text with its place on one row: a caption before it is made into bytes. */
export interface TextRun {
  readonly col: number;
  readonly row: number;
  readonly cols: number;
  readonly spans: readonly StyledSpan[];
}

export function widthOf(spans: readonly StyledSpan[]): number {
  return spans.reduce((sum, [, text]) => sum + textWidth(text), 0);
}

/** Anyone's text in its pens, made legible and exactly `cols` wide: padded with black, or cut from the end. */
export function fitLine(line: StyledLine, cols: number, terminal: Capabilities): string {
  const { ellipsis } = symbolsFor(terminal);
  let spare = cols;
  let content = '';
  for (const [tone, words] of line) {
    const text = shorten(legible(words, terminal), spare, ellipsis);
    spare -= textWidth(text);
    content += pen(tone, terminal.look.colors) + text;
  }
  return content + pen('plain', terminal.look.colors) + ' '.repeat(Math.max(0, spare));
}

export function centred(screen: Size, row: number, spans: readonly StyledSpan[]): TextRun {
  const cols = widthOf(spans);
  return { col: Math.floor((screen.cols - cols) / 2), row, cols, spans };
}

/** Each layer covers those after it. A run is left out whole if it is covered, off the screen or on its last cell. */
export function stack(screen: Size, layers: readonly (readonly TextRun[])[]): TextRun[] {
  const shown: TextRun[] = [];
  for (const layer of layers) {
    const visible = layer.filter((run) => fits(run, screen) && !shown.some((other) => overlap(run, other)));
    shown.push(...visible);
  }
  return shown;
}

function fits({ col, row, cols }: TextRun, screen: Size): boolean {
  const limit = row === screen.rows - 1 ? screen.cols - 1 : screen.cols;
  return cols > 0 && col >= 0 && col + cols <= limit && row >= 0 && row < screen.rows;
}

function overlap(a: TextRun, b: TextRun): boolean {
  return a.row === b.row && a.col < b.col + b.cols && b.col < a.col + a.cols;
}

/** Makes runs into captions. A run that comes again gets the same object, which a subscriber does not send twice. */
export class CaptionCache {
  #fresh = new Map<string, Caption>();
  #stale = new Map<string, Caption>();

  captionFor({ col, row, cols, spans }: TextRun, { look, charset }: Capabilities): Caption {
    let text = '';
    for (const [tone, words] of spans) if (words) text += pen(tone, look.colors) + words;
    const key = `${col} ${row} ${charset} ${text}`;
    const caption = this.#fresh.get(key) ?? this.#stale.get(key) ?? { col, row, cols, bytes: encode(text, charset) };
    this.#fresh.set(key, caption);
    return caption;
  }

  /** Forgets the captions that have not been asked for since the sweep before. */
  sweep(): void {
    this.#stale = this.#fresh;
    this.#fresh = new Map();
  }
}
