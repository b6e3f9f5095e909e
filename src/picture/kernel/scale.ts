// Scales frames by area averaging, down the rows first: that pass reads every source byte, and can take thirty-two at a time.
import { Canvas, COLORS_16, MONO } from './canvas';
import { greyToneOfRgb, times, toneOfRgb } from './color';
import { Scratch } from './memory';

export const TONE_BYTES: u32 = 16;

// Rows are weighed in 256ths, so that a weighted sum of bytes fits sixteen bits.
const ROW_WEIGHT: u32 = 256;

/** The source pixels under one output column: whole ones, between two that it covers in part. */
@unmanaged
class Span {
  first: u32;
  last: u32;
  firstShare: f32;
  lastShare: f32;
}

const spans = new Scratch();
const weights = new Scratch();
const sums = new Scratch();
const tones = new Scratch();

function spanAt(x: u32): Span {
  return changetype<Span>(spans.start + x * offsetof<Span>());
}

function planSpans(from: u32, to: u32): void {
  spans.reserve(to * offsetof<Span>());
  for (let x: u32 = 0; x < to; x++) {
    // In units of 1/to of a source pixel.
    const start = x * from;
    const end = start + from;
    const span = spanAt(x);
    span.first = start / to;
    span.last = (end - 1) / to;
    span.firstShare = f32(min(end, (span.first + 1) * to) - start) / f32(to);
    span.lastShare = span.last > span.first ? f32(end - span.last * to) / f32(to) : 0;
  }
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

function sumAt(row: usize, x: u32): v128 {
  return v128.load16x4_u(row + 6 * x);
}

function sumColumns(out: usize, width: u32, factors: v128, grey: bool): void {
  const row = sums.start;
  for (let x: u32 = 0; x < width; x++) {
    const span = spanAt(x);
    const last = span.last;
    let whole = i32x4.splat(0);
    for (let at = span.first + 1; at < last; at++) whole = i32x4.add(whole, sumAt(row, at));
    const head = f32x4.mul(f32x4.convert_i32x4_s(sumAt(row, span.first)), f32x4.splat(span.firstShare));
    const tail = f32x4.mul(f32x4.convert_i32x4_s(sumAt(row, last)), f32x4.splat(span.lastShare));
    const sum = f32x4.add(f32x4.convert_i32x4_s(whole), f32x4.add(head, tail));
    v128.store(out + x * TONE_BYTES, f32x4.mul(grey ? greyToneOfRgb(sum) : toneOfRgb(sum), factors));
  }
}

/**
 * Scales packed RGB from `allocate` to rows of tones at the canvas's size.
 * One black row follows them. They last until the next call.
 */
export function scale(rgb: usize, fromWidth: u32, fromHeight: u32, canvas: Canvas): usize {
  const width = canvas.cols;
  const height = canvas.height;
  // Of sixteen colours the backgrounds are dim, and so pure that faint hues miss them.
  const gain = canvas.colors === COLORS_16 && canvas.spaces ? f32x4(0.67, 0.67, 1.6, 0) : f32x4.splat(1);
  const factors = times(gain, f32(width) / f32(fromWidth * ROW_WEIGHT));
  const stride = width * TONE_BYTES;
  const out = tones.reserve(stride * (height + 1));
  sums.reserve(6 * fromWidth + 80);
  planSpans(fromWidth, width);
  for (let y: u32 = 0; y < height; y++) {
    scaleRow(sums.start, rgb, fromWidth, fromHeight, height, y);
    sumColumns(out + y * stride, width, factors, canvas.colors === MONO);
  }
  memory.fill(out + height * stride, 0, stride);
  return out;
}

/** The mean difference between two runs of bytes, in levels. Both must be zero up to a multiple of 16 bytes. */
export function difference(a: usize, b: usize, bytes: usize): f32 {
  let total = i32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const x = v128.load(a + at);
    const y = v128.load(b + at);
    const gaps = v128.or(i8x16.sub_sat_u(x, y), i8x16.sub_sat_u(y, x));
    total = i32x4.add(total, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(gaps)));
  }
  const pairs = i32x4.add(total, v128.shuffle<i32>(total, total, 2, 3, 2, 3));
  return (f32(i32x4.extract_lane(pairs, 0)) + f32(i32x4.extract_lane(pairs, 1))) / f32(bytes);
}
