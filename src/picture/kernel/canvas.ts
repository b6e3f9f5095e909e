import { BLACK } from './color';
import { FULL, SPACE } from './glyphs';

// In the order of COLOR_MODES and GLYPH_SETS in terminal/modes.ts.
export const TRUECOLOR: u32 = 0;
export const COLORS_256: u32 = 1;
export const COLORS_16: u32 = 2;
export const MONO: u32 = 3;

// Half blocks are 0.
const QUADRANT: u32 = 1;
export const SPACES: u32 = 2;
export const CP437: u32 = 3;
export const ASCII: u32 = 4;

/** One character cell, as the screens that are in step show it. */
@unmanaged
export class Cell {
  /** The film's mean tone here on the last frame. */
  seen: v128;
  fg: u32;
  bg: u32;
  /** The frame that last changed it. */
  stamp: u32;
  glyph: u8;
  /** Frames since then, up to 255. */
  age: u8;
  /** A running mean of the squared change in `seen`. */
  unrest: u16;
}

const CELL_BYTES: u32 = 32;

/** A grid of cells, row after row. */
@unmanaged
export class Canvas {
  cells: usize;
  cols: u32;
  rows: u32;
  /** In half cells. When it is odd, the last row's lower half stays black. */
  height: u32;
  colors: u32;
  glyphs: u32;

  get count(): u32 {
    return this.cols * this.rows;
  }

  /** Pixels across one cell. */
  get across(): u32 {
    return this.glyphs === QUADRANT ? 2 : 1;
  }

  /** Whether a cell can show two tones side by side. */
  get splits(): bool {
    return this.glyphs !== SPACES && this.glyphs !== ASCII;
  }

  /** Multiplies the film's tones. Of sixteen colours the backgrounds are dim, and so pure that faint hues miss them. */
  get gain(): v128 {
    return this.colors === COLORS_16 && this.glyphs === SPACES ? f32x4(0.67, 0.67, 1.6, 0) : f32x4.splat(1);
  }

  get black(): u32 {
    return this.colors <= COLORS_256 ? 16 << 24 : BLACK;
  }

  cell(index: u32): Cell {
    return changetype<Cell>(this.cells + index * CELL_BYTES);
  }
}

export function createCanvas(cols: u32, height: u32, colors: u32, glyphs: u32): Canvas {
  const canvas = new Canvas();
  canvas.cols = cols;
  canvas.rows = (height + 1) >> 1;
  canvas.height = height;
  canvas.colors = colors;
  canvas.glyphs = glyphs;
  canvas.cells = heap.alloc(canvas.count * CELL_BYTES);
  memory.fill(canvas.cells, 0, canvas.count * CELL_BYTES);
  for (let i: u32 = 0; i < canvas.count; i++) canvas.cell(i).bg = canvas.black;
  return canvas;
}

/** The two must have the same shape. */
export function copyCanvas(to: Canvas, from: Canvas): void {
  memory.copy(to.cells, from.cells, to.count * CELL_BYTES);
}

export function freeCanvas(canvas: Canvas): void {
  heap.free(canvas.cells);
  heap.free(changetype<usize>(canvas));
}

/** A space shows no foreground and a full block no background, so a change to those alone is none. */
export function paintCell(cell: Cell, glyph: u32, fg: u32, bg: u32, stamp: u32): void {
  if (cell.glyph === glyph && (glyph === SPACE || cell.fg === fg) && (glyph === FULL || cell.bg === bg)) return;
  cell.glyph = u8(glyph);
  cell.fg = fg;
  cell.bg = bg;
  cell.stamp = stamp;
  cell.age = 0;
}
