// Turns cells into bytes. Every move is relative to the picture's first cell, so the bytes suit any margins.
import { Canvas, COLORS_16, MONO } from './canvas';
import { BLACK, channel } from './color';
import { cp437Byte, FULL, SPACE, utf8 } from './glyphs';
import { Scratch } from './memory';

/** A pen whose colour is unknown: palette colour 255 is not black, so this is no colour's word. */
export const NO_PEN: u32 = 0xff000000;

/** A jump is three bytes over one cell, and four over more. */
export const JUMP_BYTES: f32 = 3;

// Text is written up to four bytes at a time, lowest byte first. Each `put` function takes the place to write at,
// and returns the place after.
const CSI: u32 = 0x5b1b;
const ZERO: u32 = 0x30;
const SEMICOLON: u32 = 0x3b;
const M: u32 = 0x6d;
const DOWN: u32 = 0x42;
const RIGHT: u32 = 0x43;
const LEFT: u32 = 0x44;
const CR_LF: u32 = 0x0a0d;

// What a rule does to a cell. 0 leaves it to the stamp, and 1 hides it.
const SHOW: u32 = 2;
const SHOW_IF_OLD: u32 = 3;

// A cell takes at most two moves, two colours and a glyph.
const MAX_CELL_BYTES: u32 = 56;

// Each number below 1000, as its digits and a semicolon.
const parameters = memory.data(4 * 1000);
for (let value: u32 = 0; value < 1000; value++) {
  let text = (SEMICOLON << 8) | (ZERO + (value % 10));
  for (let rest = value / 10; rest > 0; rest /= 10) text = (text << 8) | (ZERO + (rest % 10));
  store<u32>(parameters + 4 * value, text);
}

const chosen = new Scratch();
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

function put(at: usize, text: u32, length: u32): usize {
  store<u32>(at, text);
  return at + length;
}

/** Text of one to four bytes, of which the last is not zero. */
function putText(at: usize, text: u32): usize {
  return put(at, text, 4 - (clz(text) >> 3));
}

/** Below 1000. */
function putParameter(at: usize, value: u32): usize {
  return putText(at, load<u32>(parameters + 4 * value));
}

/** A control sequence with one parameter, which is left out when it is 1. */
function putControl(at: usize, count: u32, final: u32): usize {
  const next = put(at, CSI, 2);
  return put(select(next, putParameter(next, count) - 1, count === 1), final, 1);
}

/** `base` is 30 for the foreground and 40 for the background. */
function putColor(at: usize, colors: u32, base: u32, word: u32): usize {
  const index = word >> 24;
  if (colors === COLORS_16) return putParameter(at, index < 8 ? base + index : base + 52 + index);
  const next = putParameter(at, base + 8);
  if (index) return putParameter(putParameter(next, 5), index);
  const red = putParameter(putParameter(next, 2), channel(word, 16));
  return putParameter(putParameter(red, channel(word, 8)), channel(word, 0));
}

/** Sets the colours that are not NO_PEN. Mono has only a background, by reverse video. */
function putPens(at: usize, colors: u32, fg: u32, bg: u32): usize {
  if (colors === MONO) return bg === NO_PEN ? at : putControl(at, bg === BLACK ? 0 : 7, M);
  let next = put(at, CSI, 2);
  if (fg !== NO_PEN) next = putColor(next, colors, 30, fg);
  if (bg !== NO_PEN) next = putColor(next, colors, 40, bg);
  return put(next - 1, M, 1);
}

/** Lists the columns of a row's chosen cells, and returns how many there are. It has no branch to mispredict. */
function chooseCells(canvas: Canvas, row: u32, from: u32, ruled: bool): u32 {
  let count: u32 = 0;
  for (let col: u32 = 0, cols = canvas.cols, index = row * cols, list = chosen.start; col < cols; col++, index++) {
    const stamp = canvas.cell(index).stamp;
    store<u32>(list + 4 * count, col);
    count += u32(ruled ? isChosen(stamp, from, load<u8>(rules.start + index)) : stamp >= from);
  }
  return count;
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
  const colors = canvas.colors;
  const cp437 = canvas.cp437;
  chosen.reserve(4 * cols);
  let at = start;
  let penFg = NO_PEN;
  let penBg = NO_PEN;
  let cursorRow = firstRow;
  let cursorCol: u32 = 0;
  for (let row = firstRow; row < endRow; row++) {
    const count = chooseCells(canvas, row, from, ruled);
    if (count === 0) continue;
    if (row > cursorRow && flush) {
      at = put(at, CR_LF, 2);
      cursorRow++;
      cursorCol = 0;
    }
    if (row > cursorRow) at = putControl(at, row - cursorRow, DOWN);
    cursorRow = row;

    for (let i: u32 = 0; i < count; i++) {
      const col = load<u32>(chosen.start + 4 * i);
      const cell = canvas.cell(row * cols + col);
      if (col > cursorCol) at = putControl(at, col - cursorCol, RIGHT);
      if (col < cursorCol) at = putControl(at, cursorCol - col, LEFT);
      cursorCol = col + 1;

      const glyph = u32(cell.glyph);
      const fg = select(penFg, cell.fg, glyph === SPACE);
      const bg = select(penBg, cell.bg, glyph === FULL);
      if ((fg ^ penFg) | (bg ^ penBg))
        at = putPens(at, colors, select(NO_PEN, fg, fg === penFg), select(NO_PEN, bg, bg === penBg));
      penFg = fg;
      penBg = bg;
      at = putText(at, cp437 ? cp437Byte(glyph) : utf8(glyph));
    }
  }
  return at - start;
}
