import { BLACK } from './color';
import { FULL, SPACE } from './glyphs';
import { allocate } from './memory';

// These are in the order of COLOR_MODES in terminal/drawing-modes.ts.
export const TRUECOLOR: u32 = 0;
export const COLORS_256: u32 = 1;
export const COLORS_16: u32 = 2;
export const MONO: u32 = 3;

/** One character cell, as the screens that are in step show it. */
@unmanaged
export class Cell {
  /** The film's mean tone here on the last frame. */
  seen: v128;
  fg: u32;
  bg: u32;
  /** The frame that last changed it. */
  stamp: u32;
  glyph: u16;
  /** Frames since then, up to 255. */
  age: u16;
  /** A running mean of the squared change in `seen`. */
  motion: f32;
}

const HEADER_BYTES: u32 = 64;

/** A grid of cells. They follow these fields in the same block of memory, row after row. */
@unmanaged
export class Canvas {
  cols: u32;
  rows: u32;
  count: u32;
  /** In half cells. When it is odd, the last row's lower half stays black. */
  height: u32;
  colors: u32;
  /** The glyph set's row in terminal/drawing-modes.ts. */
  across: u32;
  down: u32;
  eighths: bool;
  letters: bool;
  cp437: bool;

  /** Whether a cell can show two tones side by side. */
  get splits(): bool {
    return this.down > 1;
  }

  /** Whether it draws with nothing but coloured spaces. */
  get spaces(): bool {
    return !this.splits && !this.letters;
  }

  get black(): u32 {
    return this.colors <= COLORS_256 ? 16 << 24 : BLACK;
  }

  cell(index: u32): Cell {
    return changetype<Cell>(changetype<usize>(this) + HEADER_BYTES + index * offsetof<Cell>());
  }
}

/** Free the canvas with `release`. */
export function createCanvas(
  cols: u32,
  height: u32,
  colors: u32,
  across: u32,
  down: u32,
  eighths: bool,
  letters: bool,
  cp437: bool,
): Canvas {
  const rows = (height + 1) >> 1;
  const canvas = changetype<Canvas>(allocate(HEADER_BYTES + cols * rows * offsetof<Cell>()));
  canvas.cols = cols;
  canvas.rows = rows;
  canvas.count = cols * rows;
  canvas.height = height;
  canvas.colors = colors;
  canvas.across = across;
  canvas.down = down;
  canvas.eighths = eighths;
  canvas.letters = letters;
  canvas.cp437 = cp437;
  for (let i: u32 = 0; i < canvas.count; i++) canvas.cell(i).bg = canvas.black;
  return canvas;
}

/** Copies over a canvas of the same shape, or into a new one if `to` is 0, and returns the copy. */
export function copyCanvas(to: usize, from: Canvas): usize {
  const bytes = HEADER_BYTES + from.count * offsetof<Cell>();
  const copy = to ? to : allocate(bytes);
  memory.copy(copy, changetype<usize>(from), bytes);
  return copy;
}

/** A space shows no foreground and a full block no background, so a change to those alone is none. */
export function paintCell(cell: Cell, glyph: u32, fg: u32, bg: u32, stamp: u32): void {
  const fgChange = select(cell.fg ^ fg, 0, glyph !== SPACE);
  const bgChange = select(cell.bg ^ bg, 0, glyph !== FULL);
  if (((cell.glyph ^ glyph) | fgChange | bgChange) === 0) return;
  cell.glyph = u16(glyph);
  cell.fg = fg;
  cell.bg = bg;
  cell.stamp = stamp;
  cell.age = 0;
}
