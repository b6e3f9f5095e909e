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

function digits(value: u32): u32 {
  return 1 + u32(value >= 10) + u32(value >= 100);
}

/** Below 1000. */
function putNumber(at: usize, value: u32): usize {
  const text = (ZERO + value / 100) | ((ZERO + ((value / 10) % 10)) << 8) | ((ZERO + (value % 10)) << 16);
  return put(at, text >> (8 * (3 - digits(value))), digits(value));
}

function putParameter(at: usize, value: u32): usize {
  return put(putNumber(at, value), SEMICOLON, 1);
}

/** A control sequence with one parameter, which is left out when it is 1. */
function putControl(at: usize, count: u32, final: u32): usize {
  const next = put(at, CSI, 2);
  return put(count === 1 ? next : putNumber(next, count), final, 1);
}

/** The length of the sequence that sets this colour alone, with 256 colours or more. */
export function colorBytes(word: u32): u32 {
  if (word >> 24) return 8 + digits(word >> 24);
  return 10 + digits(channel(word, 16)) + digits(channel(word, 8)) + digits(channel(word, 0));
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

function putGlyph(at: usize, cp437: bool, glyph: u32): usize {
  const text = cp437 ? cp437Byte(glyph) : utf8(glyph);
  return put(at, text, 4 - (clz(text) >> 3));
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
      at = putGlyph(at, canvas.cp437, glyph);
    }
  }
  return at - start;
}
