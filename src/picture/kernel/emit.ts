// Turns cells into bytes. Every move is relative to the picture's first cell, so the bytes suit any margins.
import { Canvas, CP437 } from './canvas';
import { codePoint, cp437Byte, FULL, SPACE } from './glyphs';
import { Scratch } from './scratch';
import { NO_PEN, put, putControl, putPens } from './sgr';

// What an override does to a cell. Zero leaves it to the stamp.
const HIDE: u32 = 1;
const SHOW: u32 = 2;

const DOWN: u32 = 0x42;
const RIGHT: u32 = 0x43;
const LEFT: u32 = 0x44;
const CR_LF: u32 = 0x0a0d;
// Two moves, two colours and a glyph.
const MAX_CELL_BYTES: u32 = 56;

const output = new Scratch();
const overrides = new Scratch();

/** One byte for each cell, all zero, for the caller to fill in before an `emit` that uses them. */
export function clearOverrides(canvas: Canvas): usize {
  memory.fill(overrides.reserve(canvas.count), 0, canvas.count);
  return overrides.start;
}

export function emitted(): usize {
  return output.start;
}

function putGlyph(at: usize, glyphs: u32, glyph: u32): usize {
  if (glyphs === CP437) return put(at, cp437Byte(glyph), 1);
  const point = codePoint(glyph);
  const utf8 = 0x8080e0 | (point >> 12) | (((point >> 6) & 63) << 8) | ((point & 63) << 16);
  return put(at, select<u32>(point, utf8, point < 128), select<u32>(1, 3, point < 128));
}

/**
 * Writes the cells of rows `firstRow` to before `endRow` that were stamped `from` or later, and returns the length.
 * The cursor starts on the first of those rows, with its colours unknown.
 *
 * A `flush` picture starts at the screen's left edge, and may reach its right one. Terminals disagree on where that
 * leaves the cursor, so its rows are entered from the left. Any other picture must have a column to spare on its right.
 */
export function emit(canvas: Canvas, firstRow: u32, endRow: u32, from: u32, flush: bool, overridden: bool): usize {
  const cols = canvas.cols;
  const start = output.reserve((endRow - firstRow) * cols * MAX_CELL_BYTES);
  let at = start;
  let penFg = NO_PEN;
  let penBg = NO_PEN;
  let cursorRow = firstRow;
  let cursorCol: u32 = 0;
  for (let row = firstRow; row < endRow; row++) {
    for (let col: u32 = 0, index = row * cols; col < cols; col++, index++) {
      const cell = canvas.cell(index);
      const rule: u32 = overridden ? load<u8>(overrides.start + index) : 0;
      if (rule === HIDE || (cell.stamp < from && rule !== SHOW)) continue;

      if (row > cursorRow && flush) {
        at = put(at, CR_LF, 2);
        cursorRow++;
        cursorCol = 0;
      }
      if (row > cursorRow) at = putControl(at, row - cursorRow, DOWN);
      if (col > cursorCol) at = putControl(at, col - cursorCol, RIGHT);
      if (col < cursorCol) at = putControl(at, cursorCol - col, LEFT);
      cursorRow = row;
      cursorCol = col + 1;

      const glyph = u32(cell.glyph);
      const fg = glyph !== SPACE && cell.fg !== penFg ? cell.fg : NO_PEN;
      const bg = glyph !== FULL && cell.bg !== penBg ? cell.bg : NO_PEN;
      if (fg !== NO_PEN || bg !== NO_PEN) at = putPens(at, canvas.colors, fg, bg);
      if (fg !== NO_PEN) penFg = fg;
      if (bg !== NO_PEN) penBg = bg;
      at = putGlyph(at, canvas.glyphs, glyph);
    }
  }
  return at - start;
}
