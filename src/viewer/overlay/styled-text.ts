import type { Caption } from '../../broadcast/subscription.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import { encode } from '../../terminal/charset.ts';
import type { Size } from '../../terminal/geometry.ts';
import { shorten, textWidth } from '../../terminal/safe-text.ts';
import { legible, pen, symbolsFor, type Tone } from './theme.ts';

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
