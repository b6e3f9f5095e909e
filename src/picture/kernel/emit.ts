// Turns cells into bytes. Every move is relative to the picture's first cell, so the bytes suit any margins.
import { Canvas, CP437 } from './canvas';
import { codePoint, cp437Byte, FULL, SPACE } from './glyphs';
import { Scratch } from './scratch';
import { NO_PEN, put, putControl, putPens } from './sgr';

// What a rule does to a cell. 0 leaves it to the stamp, and 1 hides it.
const SHOW: u32 = 2;
const SHOW_IF_OLD: u32 = 3;

const DOWN: u32 = 0x42;
const RIGHT: u32 = 0x43;
const LEFT: u32 = 0x44;
const CR_LF: u32 = 0x0a0d;
// Two moves, two colours and a glyph.
const MAX_CELL_BYTES: u32 = 56;

const output = new Scratch();
const rules = new Scratch();
let oldBefore: u32 = 0;

/** One rule for each cell, all zero, for the caller to fill in. A cell is old if it was stamped before `before`. */
export function clearRules(canvas: Canvas, before: u32): usize {
  oldBefore = before;
  memory.fill(rules.reserve(canvas.count), 0, canvas.count);
  return rules.start;
}

function isChosen(stamp: u32, from: u32, rule: u32): bool {
  if (rule === 0) return stamp >= from;
  return rule === SHOW || (rule === SHOW_IF_OLD && (stamp >= from || stamp < oldBefore));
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
export function emit(canvas: Canvas, firstRow: u32, endRow: u32, from: u32, flush: bool, ruled: bool): usize {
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
      if (!isChosen(cell.stamp, from, ruled ? load<u8>(rules.start + index) : 0)) continue;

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
