// Scales frames by area averaging, down the rows first: that pass reads every source byte, and can take thirty-two at a time.
import { Canvas, COLORS_16, MONO } from './canvas';
import { combine, greyToneOfRgb, sumOf, times, toneOfRgb } from './color';
import { Scratch } from './memory';

export const TONE_BYTES: u32 = 16;

// Rows are weighed in 256ths, so that a weighted sum of bytes fits sixteen bits.
const ROW_WEIGHT: u32 = 256;

/** Where an output column ends: in this source pixel, of which it covers a share. */
@unmanaged
class Edge {
  /** In bytes from the start of a row that `scaleRow` wrote. */
  offset: u32;
  share: f32;
}

const SUM_BYTES: u32 = 6;
// `difference` checks its total after each block.
const BLOCK_BYTES: usize = 4096;

const edges = new Scratch();
const weights = new Scratch();
const upperSums = new Scratch();
const lowerSums = new Scratch();
const tones = new Scratch();

// What one unit of each channel in a sum adds to a tone.
let redTone = f32x4.splat(0);
let greenTone = f32x4.splat(0);
let blueTone = f32x4.splat(0);

function edgeAt(x: u32): Edge {
  return changetype<Edge>(edges.start + x * offsetof<Edge>());
}

/** Returns how many source rows lie under row `y`. Rounding the running total makes their weights add up exactly. */
function weighRows(from: u32, to: u32, y: u32): u32 {
  const start = y * from;
  let count: u32 = 0;
  for (let row = start / to, given: u32 = 0; given < ROW_WEIGHT; row++, count++) {
    const due = (min((row + 1) * to - start, from) * ROW_WEIGHT + from / 2) / from;
    v128.store(weights.start + 16 * count, i16x8.splat(i16(due - given)));
    given = due;
  }
  return count;
}

/** Writes row `y` of the frame, as it would be at `height`, in 256ths of a level. It may write 62 bytes too many. */
export function scaleRow(out: usize, rgb: usize, fromWidth: u32, fromHeight: u32, height: u32, y: u32): void {
  weights.reserve(16 * (fromHeight + 1));
  const rowBytes = 3 * fromWidth;
  const top = rgb + ((y * fromHeight) / height) * rowBytes;
  const count = weighRows(fromHeight, height, y);
  const firstWeight = weights.start;
  const endWeight = firstWeight + 16 * count;
  for (let column = top, to = out, end = top + rowBytes; column < end; column += 32, to += 64) {
    let a = i16x8.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at = column, next = firstWeight; next < endWeight; at += rowBytes, next += 16) {
      const weight = v128.load(next);
      a = i16x8.add(a, i16x8.mul(v128.load8x8_u(at), weight));
      b = i16x8.add(b, i16x8.mul(v128.load8x8_u(at, 8), weight));
      c = i16x8.add(c, i16x8.mul(v128.load8x8_u(at, 16), weight));
      d = i16x8.add(d, i16x8.mul(v128.load8x8_u(at, 24), weight));
    }
    v128.store(to, a);
    v128.store(to, b, 16);
    v128.store(to, c, 32);
    v128.store(to, d, 48);
  }
}

function primaryTone(canvas: Canvas, primary: v128): v128 {
  // Of sixteen colours the backgrounds are dim, and so pure that faint hues miss them.
  const gain = canvas.colors === COLORS_16 && canvas.spaces ? f32x4(0.67, 0.67, 1.6, 0) : f32x4.splat(1);
  return f32x4.mul(canvas.colors === MONO ? greyToneOfRgb(primary) : toneOfRgb(primary), gain);
}

/** Prepares `scaleHalves` for a canvas and frames of this width. */
export function planHalves(canvas: Canvas, fromWidth: u32): void {
  const cols = canvas.cols;
  const unit = f32(cols) / f32(fromWidth * ROW_WEIGHT);
  redTone = primaryTone(canvas, f32x4(unit, 0, 0, 0));
  greenTone = primaryTone(canvas, f32x4(0, unit, 0, 0));
  blueTone = primaryTone(canvas, f32x4(0, 0, unit, 0));
  tones.reserve(2 * TONE_BYTES * cols);
  upperSums.reserve(SUM_BYTES * fromWidth + 80);
  lowerSums.reserve(SUM_BYTES * fromWidth + 80);
  edges.reserve(cols * offsetof<Edge>());
  for (let x: u32 = 0; x < cols; x++) {
    const end = (x + 1) * fromWidth;
    edgeAt(x).offset = SUM_BYTES * (end / cols);
    edgeAt(x).share = f32(end % cols) / f32(cols);
  }
}

/** The tone of whole source pixels, with the part of one that lies `beyond` them, less the part `taken` by the column before. */
function toneOfSum(whole: v128, beyond: v128, taken: v128): v128 {
  const sum = f32x4.add(f32x4.convert_i32x4_s(whole), f32x4.sub(beyond, taken));
  return combine(sum, redTone, greenTone, blueTone);
}

/**
 * Scales packed RGB from `allocate` to one row of cells: the upper and then the lower tone of each. Below the picture
 * they are black. They last until the next call.
 */
export function scaleHalves(canvas: Canvas, rgb: usize, fromWidth: u32, fromHeight: u32, row: u32): usize {
  const upperRow = upperSums.start;
  const lowerRow = lowerSums.start;
  scaleRow(upperRow, rgb, fromWidth, fromHeight, canvas.height, 2 * row);
  if (row * 2 + 1 < canvas.height) scaleRow(lowerRow, rgb, fromWidth, fromHeight, canvas.height, 2 * row + 1);
  else memory.fill(lowerRow, 0, SUM_BYTES * fromWidth);
  let upperTaken = f32x4.splat(0);
  let lowerTaken = upperTaken;
  for (let x: u32 = 0, at: u32 = 0, out = tones.start, cols = canvas.cols; x < cols; x++, out += 2 * TONE_BYTES) {
    const edge = edgeAt(x);
    let upper = i32x4.splat(0);
    let lower = upper;
    for (const end = edge.offset; at < end; at += SUM_BYTES) {
      upper = i32x4.add(upper, v128.load16x4_u(upperRow + at));
      lower = i32x4.add(lower, v128.load16x4_u(lowerRow + at));
    }
    const upperBeyond = times(f32x4.convert_i32x4_s(v128.load16x4_u(upperRow + at)), edge.share);
    const lowerBeyond = times(f32x4.convert_i32x4_s(v128.load16x4_u(lowerRow + at)), edge.share);
    v128.store(out, toneOfSum(upper, upperBeyond, upperTaken));
    v128.store(out, toneOfSum(lower, lowerBeyond, lowerTaken), TONE_BYTES);
    upperTaken = upperBeyond;
    lowerTaken = lowerBeyond;
  }
  return tones.start;
}

/**
 * The mean difference between two runs of bytes, in levels. It stops early once that is sure to be over `enough`.
 * Both runs must be zero up to a multiple of 16 bytes.
 */
export function difference(a: usize, b: usize, bytes: usize, enough: f32): f32 {
  let mean: f32 = 0;
  for (let at: usize = 0; at < bytes && mean <= enough; ) {
    let total = i32x4.splat(0);
    for (const end = min(bytes, at + BLOCK_BYTES); at < end; at += 16) {
      const x = v128.load(a + at);
      const y = v128.load(b + at);
      const gaps = v128.or(i8x16.sub_sat_u(x, y), i8x16.sub_sat_u(y, x));
      total = i32x4.add(total, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(gaps)));
    }
    mean += sumOf(f32x4.convert_i32x4_s(total)) / f32(bytes);
  }
  return mean;
}
