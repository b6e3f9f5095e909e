// Measures how the film varies inside each cell, for the glyph sets that can draw more than two halves.
import { Canvas, MONO } from './canvas';
import {
  greyToneOfRgb,
  LIGHT,
  LIGHT_PER_LEVEL,
  LUMA_BLUE,
  LUMA_GREEN,
  LUMA_RED,
  ORANGE,
  PURPLE,
  times,
  toneOfRgb,
} from './color';
import { Scratch } from './memory';
import { scaleRow } from './scale';

// A cell's detail is a list of sums. Each is of the tone less the cell's mean, over one region or mosaic part, with
// the cell's area as 1. They come in groups of four, and a group is three vectors, one for each axis of a tone.
export const GROUP_BYTES: u32 = 48;
/** Five groups hold the regions of glyphs.ts, in order. A sixth stays zero, for glyphs that are even. */
export const regionSums = memory.data(6 * GROUP_BYTES, 16);
/** Two groups hold a mosaic's parts: up the left, and up the right. */
export const partSums = memory.data(2 * GROUP_BYTES, 16);

// Half of a strip is measured in sixteenths of a level, so that a cell's sixteen halves add up within sixteen bits.
const PER_CELL_SUM: f32 = 1 / 256.0;
// The weights of a half cell's pixels add up to this. In fifteen-bit fixed point, it turns 128ths into sixteenths.
const HALF_CELL_WEIGHT: u32 = 4096;

/** A row of cells is cut into eight strips, the lowest first. Here each is scaled to one row of the frame's width. */
const strips = new Scratch();
/** For each pixel of the frame's width and each channel, a vector of its eight strips in 128ths of a level. */
const columns = new Scratch();
/** The same for six strips and two black ones, since a sextant's thirds cannot be made of eighths. */
const sixths = new Scratch();
/** For each pixel, the RGB of all strips to its left, added up. */
const totals = new Scratch();
/** For each half cell, the place of its first pixel in `columns`, and then a weight for each of `tapCount` pixels. */
const taps = new Scratch();
/** For each eighth of a cell across, the place of its edge in `totals`, and how far into that pixel the edge lies. */
const edges = new Scratch();
/** The strips of one cell, from `columns`: red, green and blue for its left half, and then for its right. */
const halves = memory.data(2 * GROUP_BYTES, 16);

let tapCount: u32 = 0;
let perTotal: f32 = 0;
let down: u32 = 0;
let grey = false;

function planTaps(from: u32, count: u32): void {
  tapCount = (from + count - 1) / count + u32(from % count !== 0);
  let at = taps.reserve(4 * count * (tapCount + 1));
  for (let half: u32 = 0; half < count; half++) {
    const first = (half * from) / count;
    store<u32>(at, GROUP_BYTES * first);
    at += 4;
    // Rounding the running total makes the weights add up exactly.
    for (let tap: u32 = 1, given: u32 = 0; tap <= tapCount; tap++, at += 4) {
      const due = (min((first + tap) * count - half * from, from) * HALF_CELL_WEIGHT + from / 2) / from;
      store<u32>(at, (due - given) * 0x10001);
      given = due;
    }
  }
}

/** Prepares to measure frames of this width for a canvas. */
export function planDetail(canvas: Canvas, width: u32): void {
  const eighths = canvas.cols * 8;
  down = canvas.down;
  grey = canvas.colors === MONO;
  perTotal = f32(canvas.cols) / f32(width * 256);
  planTaps(width, 2 * canvas.cols);
  edges.reserve(8 * (eighths + 1));
  for (let edge: u32 = 0; edge <= eighths; edge++) {
    store<u32>(edges.start + 8 * edge, 16 * ((edge * width) / eighths));
    store<f32>(edges.start + 8 * edge, f32((edge * width) % eighths) / f32(eighths), 4);
  }
  strips.reserve(8 * stripBytes(width));
  columns.reserve(GROUP_BYTES * (width + tapCount + 3));
  if (down === 3) sixths.reserve(columns.size);
  totals.reserve(16 * (width + 2));
}

function stripBytes(width: u32): u32 {
  return (6 * width + 127) & ~63;
}

function zipLow16(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

function zipHigh16(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

function zipLow32(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 4, 1, 5);
}

function zipHigh32(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 2, 6, 3, 7);
}

function zipLow64(a: v128, b: v128): v128 {
  return v128.shuffle<u64>(a, b, 0, 2);
}

function zipHigh64(a: v128, b: v128): v128 {
  return v128.shuffle<u64>(a, b, 1, 3);
}

/** Stores four vectors, each of the same 32-bit lane of all four arguments. */
function storeTransposed(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at, zipLow64(zipLow32(a, b), zipLow32(c, d)));
  v128.store(at, zipHigh64(zipLow32(a, b), zipLow32(c, d)), 16);
  v128.store(at, zipLow64(zipHigh32(a, b), zipHigh32(c, d)), 32);
  v128.store(at, zipHigh64(zipHigh32(a, b), zipHigh32(c, d)), 48);
}

function loadHalved(at: usize): v128 {
  return i16x8.shr_u(v128.load(at), 1);
}

/** Cuts the film under a row of cells into `count` strips, and turns them into vectors at `out`. */
function cutStrips(out: usize, count: u32, canvas: Canvas, rgb: usize, width: u32, height: u32, row: u32): void {
  const stride = stripBytes(width);
  const first = strips.start;
  const all = (count >> 1) * canvas.height;
  for (let strip: u32 = 0; strip < 8; strip++) {
    const y = count * (row + 1) - 1 - strip;
    if (strip < count && y < all) scaleRow(first + strip * stride, rgb, width, height, all, y);
    else memory.fill(first + strip * stride, 0, stride);
  }
  for (let at = first, to = out, end = first + 6 * width; at < end; at += 16, to += 128) {
    const a = loadHalved(at);
    const b = loadHalved(at + stride);
    const c = loadHalved(at + 2 * stride);
    const d = loadHalved(at + 3 * stride);
    const e = loadHalved(at + 4 * stride);
    const f = loadHalved(at + 5 * stride);
    const g = loadHalved(at + 6 * stride);
    const h = loadHalved(at + 7 * stride);
    storeTransposed(to, zipLow16(a, b), zipLow16(c, d), zipLow16(e, f), zipLow16(g, h));
    storeTransposed(to + 64, zipHigh16(a, b), zipHigh16(c, d), zipHigh16(e, f), zipHigh16(g, h));
    // The mean of the strips takes the place of the first.
    const lower = i16x8.avgr_u(i16x8.add(a, b), i16x8.add(c, d));
    v128.store(at, i16x8.avgr_u(lower, i16x8.avgr_u(i16x8.add(e, f), i16x8.add(g, h))));
  }
}

/** Scales the film under one row of cells, so that `measureCell` can be called for each of them. */
export function measureRow(canvas: Canvas, rgb: usize, width: u32, height: u32, row: u32): void {
  if (down === 3) cutStrips(sixths.start, 6, canvas, rgb, width, height, row);
  cutStrips(columns.start, 8, canvas, rgb, width, height, row);
  let total = i32x4.splat(0);
  for (let at = strips.start, to = totals.start, end = at + 6 * width; at < end; at += 6, to += 16) {
    total = i32x4.add(total, v128.load16x4_u(at));
    v128.store(to, f32x4.convert_i32x4_s(total), 16);
  }
}

function storeGroup(at: usize, red: v128, green: v128, blue: v128, scale: f32): void {
  if (grey) {
    const rest = f32x4.add(times(red, LUMA_RED), times(blue, LUMA_BLUE));
    v128.store(at, times(f32x4.add(rest, times(green, LUMA_GREEN)), scale * LIGHT_PER_LEVEL));
    v128.store(at, f32x4.splat(0), 16);
    v128.store(at, f32x4.splat(0), 32);
    return;
  }
  const outer = f32x4.add(red, blue);
  v128.store(at, times(f32x4.add(outer, green), scale * LIGHT));
  v128.store(at, times(f32x4.sub(red, blue), scale * ORANGE), 16);
  v128.store(at, times(f32x4.sub(outer, f32x4.add(green, green)), scale * PURPLE), 32);
}

function totalAt(edge: usize): v128 {
  const at = totals.start + load<u32>(edge);
  const before = v128.load(at);
  return f32x4.add(before, f32x4.mul(f32x4.sub(v128.load(at, 16), before), v128.load32_splat(edge, 4)));
}

/** Stores the sums of the left eighths. */
function measureAcross(at: usize, col: u32): void {
  const edge = edges.start + 64 * col;
  const start = totalAt(edge);
  const eighth = times(f32x4.sub(totalAt(edge + 64), start), 0.125);
  const quarter = f32x4.add(eighth, eighth);
  for (let group: u32 = 0; group < 2; group++) {
    const next = edge + 32 * group;
    const even = f32x4.add(start, times(eighth, group ? 5 : 1));
    const a = f32x4.sub(totalAt(next + 8), even);
    const b = f32x4.sub(totalAt(next + 16), f32x4.add(even, eighth));
    const c = f32x4.sub(totalAt(next + 24), f32x4.add(even, quarter));
    const d = f32x4.sub(totalAt(next + 32), f32x4.add(even, f32x4.add(quarter, eighth)));
    const red = zipLow64(zipLow32(a, b), zipLow32(c, d));
    const green = zipHigh64(zipLow32(a, b), zipLow32(c, d));
    storeGroup(at + group * GROUP_BYTES, red, green, zipLow64(zipHigh32(a, b), zipHigh32(c, d)), perTotal);
  }
}

/** Each lane added to those before it. */
function runningTotal(lanes: v128): v128 {
  const none = i16x8.splat(0);
  const twos = i16x8.add(lanes, i64x2.shl(lanes, 16));
  const fours = i16x8.add(twos, i64x2.shl(twos, 32));
  return i16x8.add(fours, zipLow64(none, v128.shuffle<u16>(fours, fours, 3, 3, 3, 3, 4, 5, 6, 7)));
}

/** Fills one axis of the regions that the strips give, for now with a channel of RGB. Returns the cell's sum. */
function measureChannel(axis: u32): v128 {
  const left = v128.load(halves + axis);
  const right = v128.load(halves + axis, GROUP_BYTES);
  const running = runningTotal(i16x8.add(left, right));
  const low = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(running));
  const high = f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(running));
  const whole = v128.shuffle<f32>(high, high, 3, 3, 3, 3);
  const leftPairs = i32x4.extadd_pairwise_i16x8_s(left);
  const rightPairs = i32x4.extadd_pairwise_i16x8_s(right);
  const evens = v128.shuffle<i32>(leftPairs, rightPairs, 2, 6, 0, 4);
  const fours = f32x4.convert_i32x4_s(i32x4.add(evens, v128.shuffle<i32>(leftPairs, rightPairs, 3, 7, 1, 5)));
  const quarters = f32x4.sub(fours, times(whole, 0.25));
  const diagonal = f32x4.extract_lane(quarters, 0) + f32x4.extract_lane(quarters, 3);
  v128.store(regionSums + axis, f32x4.sub(low, f32x4.mul(whole, f32x4(0.125, 0.25, 0.375, 0.5))));
  v128.store(
    regionSums + axis,
    f32x4.replace_lane(f32x4.sub(high, f32x4.mul(whole, f32x4(0.625, 0.75, 0.875, 1))), 3, diagonal),
    GROUP_BYTES,
  );
  v128.store(regionSums + axis, quarters, 4 * GROUP_BYTES);
  return whole;
}

/** A mosaic's part is two strips of half a cell. `even` is what a cell of the same mean would have in each channel. */
function partsOf(strips: usize, even: v128): v128 {
  return f32x4.sub(f32x4.convert_i32x4_s(i32x4.extadd_pairwise_i16x8_s(v128.load(strips))), even);
}

function measureParts(red: v128, green: v128, blue: v128): void {
  // A cell's sum is of sixteen half strips.
  const shares = down === 3 ? f32x4(0.125, 0.125, 0.125, 0) : f32x4.splat(0.125);
  for (let side: u32 = 0; side < 2 * GROUP_BYTES; side += GROUP_BYTES) {
    const at = halves + side;
    storeGroup(
      partSums + side,
      partsOf(at, f32x4.mul(red, shares)),
      partsOf(at + 16, f32x4.mul(green, shares)),
      partsOf(at + 32, f32x4.mul(blue, shares)),
      (PER_CELL_SUM * 4) / f32(down),
    );
  }
}

function convertGroup(at: usize): void {
  storeGroup(at, v128.load(at), v128.load(at, 16), v128.load(at, 32), PER_CELL_SUM);
}

/** Fills `halves`. */
function scaleHalves(from: usize, col: u32): void {
  const halfBytes = 4 * (tapCount + 1);
  let leftRed = i16x8.splat(0);
  let leftGreen = leftRed;
  let leftBlue = leftRed;
  let rightRed = leftRed;
  let rightGreen = leftRed;
  let rightBlue = leftRed;
  let tap = taps.start + 2 * col * halfBytes;
  let left = from + load<u32>(tap);
  let right = from + load<u32>(tap + halfBytes);
  for (const end = tap + halfBytes - 4; tap < end; tap += 4, left += GROUP_BYTES, right += GROUP_BYTES) {
    const leftWeight = v128.load32_splat(tap, 4);
    const rightWeight = v128.load32_splat(tap + halfBytes, 4);
    leftRed = i16x8.add(leftRed, i16x8.q15mulr_sat_s(v128.load(left), leftWeight));
    leftGreen = i16x8.add(leftGreen, i16x8.q15mulr_sat_s(v128.load(left, 16), leftWeight));
    leftBlue = i16x8.add(leftBlue, i16x8.q15mulr_sat_s(v128.load(left, 32), leftWeight));
    rightRed = i16x8.add(rightRed, i16x8.q15mulr_sat_s(v128.load(right), rightWeight));
    rightGreen = i16x8.add(rightGreen, i16x8.q15mulr_sat_s(v128.load(right, 16), rightWeight));
    rightBlue = i16x8.add(rightBlue, i16x8.q15mulr_sat_s(v128.load(right, 32), rightWeight));
  }
  v128.store(halves, leftRed);
  v128.store(halves, leftGreen, 16);
  v128.store(halves, leftBlue, 32);
  v128.store(halves, rightRed, 48);
  v128.store(halves, rightGreen, 64);
  v128.store(halves, rightBlue, 80);
}

/** Fills in the sums for a cell of the row that was measured last, and returns its mean tone. */
export function measureCell(col: u32): v128 {
  scaleHalves(columns.start, col);
  const red = measureChannel(0);
  const green = measureChannel(16);
  const blue = measureChannel(32);
  convertGroup(regionSums);
  convertGroup(regionSums + GROUP_BYTES);
  measureAcross(regionSums + 2 * GROUP_BYTES, col);
  convertGroup(regionSums + 4 * GROUP_BYTES);
  if (down === 3) scaleHalves(sixths.start, col);
  if (down > 2) measureParts(red, green, blue);
  const mean = times(zipLow64(zipLow32(red, green), blue), PER_CELL_SUM);
  return grey ? greyToneOfRgb(mean) : toneOfRgb(mean);
}
