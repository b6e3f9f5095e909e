import { isDeepStrictEqual } from 'node:util';
import { type ColorMode, GLYPH_SPECS } from '../terminal/drawing-modes.ts';
import { moveTo } from '../terminal/escape-sequences.ts';
import type { ImageProtocol } from '../terminal/image-protocols.ts';
import type { Rect } from '../terminal/size-and-rect.ts';
import type { Caption, Viewport } from './interface.ts';

const RESET = '\x1b[m';
const SAVE_CURSOR = '\x1b7';
// A terminal that knows these shows nothing of what comes between them until it has it all.
const BEGIN_UPDATE = Buffer.from('\x1b[?2026h');
const END_UPDATE = Buffer.from('\x1b[?2026l');
const BLACK: Readonly<Record<ColorMode, string>> = {
  truecolor: '\x1b[0;48;5;16m',
  256: '\x1b[0;48;5;16m',
  16: '\x1b[0;40m',
  mono: RESET,
};
// Viewers of one size share their captions, and so can share the bytes that place them.
const placed = new WeakMap<Caption, Uint8Array>();

function place(caption: Caption): Uint8Array {
  let bytes = placed.get(caption);
  if (!bytes) {
    bytes = Buffer.concat([Buffer.from(moveTo(caption.col, caption.row)), caption.bytes, Buffer.from(RESET)]);
    placed.set(caption, bytes);
  }
  return bytes;
}

function overlaps(a: Caption, b: Caption): boolean {
  return a.row === b.row && a.col < b.col + b.cols && b.col < a.col + a.cols;
}

export function covers(a: Caption, b: Caption): boolean {
  return a.row === b.row && a.col <= b.col && a.col + a.cols >= b.col + b.cols;
}

/** What one screen shows besides the picture: black margins, and captions. */
export class MarginsAndCaptions {
  /** Where the picture lies. */
  readonly picture: Rect;
  /** Set when the picture is real pixels. */
  readonly images: ImageProtocol | undefined;
  /** The cells that the picture must leave alone, counted from its first. */
  hidden: readonly Rect[] | undefined;
  readonly #view: Viewport;
  #drawn: readonly Caption[] | undefined;

  constructor(view: Viewport, picture: Rect) {
    this.#view = view;
    this.picture = picture;
    this.images = GLYPH_SPECS[view.glyphs].images;
  }

  /** The bytes that draw these captions, and the picture's cells that they uncover. Undefined when nothing changed. */
  update(captions: readonly Caption[]): { chunks: Uint8Array[]; uncovered: readonly Rect[] | undefined } | undefined {
    if (captions === this.#drawn) return undefined;
    const chunks: Uint8Array[] = this.#drawn ? [] : [this.#clear()];
    const drawn = this.#drawn ?? [];
    this.#drawn = captions;

    const gone = drawn.filter((old) => !captions.includes(old));
    const bare = gone.filter((old) => !captions.some((caption) => covers(caption, old)));
    const erasure = bare.map(({ col, row, cols }) => this.#blacken(row, col, col + cols)).join('');
    if (erasure) chunks.push(Buffer.from(BLACK[this.#view.colors] + erasure + RESET));

    const disturbed = [...gone];
    for (const caption of captions) {
      if (drawn.includes(caption) && !disturbed.some((other) => overlaps(caption, other))) continue;
      chunks.push(place(caption));
      disturbed.push(caption);
    }

    // Writing the last cell makes some terminals scroll.
    const { cols, rows } = this.#view.screen;
    const lastCell = cols * rows > 1 ? [{ col: cols - 1, row: rows - 1, cols: 1 }] : [];
    const wasHidden = this.hidden;
    this.hidden = this.#onPicture([...captions, ...lastCell]);
    // An image that lies over the text must also be cut anew for a caption that has come.
    const recut = this.images?.cut && !isDeepStrictEqual(wasHidden, this.hidden);
    return { chunks, uncovered: this.#onPicture(bare) ?? (recut ? [] : undefined) };
  }

  /** What to write before and after an image: the chunks of an `update`, and the captions that the image wipes out. */
  aroundImage(chunks: readonly Uint8Array[]): [before: Uint8Array[], after: Uint8Array[]] {
    const wiped = this.images?.cut ? [] : (this.#drawn ?? []).filter((caption) => this.#onPicture([caption]));
    return [
      [BEGIN_UPDATE, ...chunks],
      [...wiped.map(place), END_UPDATE],
    ];
  }

  /** Not every terminal erases in the current colour, so the margins are written out too. */
  #clear(): Uint8Array {
    const { screen, colors } = this.#view;
    let text = `${BLACK[colors]}\x1b[2J`;
    for (let row = 0; row < screen.rows && colors !== 'mono'; row++) {
      text += this.#blacken(row, 0, row === screen.rows - 1 ? screen.cols - 1 : screen.cols);
    }
    return Buffer.from(text + RESET + moveTo(this.picture.col, this.picture.row) + SAVE_CURSOR);
  }

  /** Spaces over the part of a run that is off the picture. */
  #blacken(row: number, from: number, to: number): string {
    const run = (start: number, end: number): string =>
      end > start ? moveTo(start, row) + ' '.repeat(end - start) : '';
    const { picture } = this;
    if (row < picture.row || row >= picture.row + picture.rows) return run(from, to);
    return run(from, Math.min(to, picture.col)) + run(Math.max(from, picture.col + picture.cols), to);
  }

  #onPicture(runs: readonly Omit<Rect, 'rows'>[]): Rect[] | undefined {
    const { picture } = this;
    const rects = runs
      .map(({ col, row, cols }) => ({ col: col - picture.col, row: row - picture.row, cols, rows: 1 }))
      .filter(({ col, row, cols }) => row >= 0 && row < picture.rows && col < picture.cols && col + cols > 0);
    return rects.length > 0 ? rects : undefined;
  }
}
