// Compares the film with the screen, and says for each cell what it should show and how much that matters.
import { Canvas, Cell, COLORS_256, MONO, TRUECOLOR } from './canvas';
import { blend, error, LIGHT_PER_LEVEL, lightness, times, toneOfWord } from './color';
import { FIRST_LETTER, FIRST_SHADE, FULL, ink, UPPER } from './glyphs';
import { Scratch } from './memory';
import { grain } from './palette';
import { TONE_BYTES } from './scale';

/** What one cell should show: tone `a` in the quarters of `shape`, and `b` in the others. */
@unmanaged
export class Target {
  a: v128;
  b: v128;
  /** What a unit of error costs in each part. */
  aWeight: f32;
  bWeight: f32;
  /** The cost of leaving the cell as it is, beyond that of drawing `a` and `b` exactly. */
  stale: f32;
  shape: u32;
  /** The truecolor plan for the cell, and the colours of the pens that it sets. */
  move: u32;
  fg: u32;
  bg: u32;

  get mean(): v128 {
    return blend(this.b, this.a, this.aWeight / (this.aWeight + this.bWeight));
  }

  /** The least that drawing it in one even tone can cost. */
  get contrast(): f32 {
    return (error(this.a, this.b) * this.aWeight * this.bWeight) / (this.aWeight + this.bWeight);
  }
}

// A cell is paid for once and seen until it changes. One that has kept calm or kept its place is likely to last,
// so its error counts for more: that is also what clears away ghosts and blotches.
const CALM_WEIGHT: f32 = 1.5;
const CALM_MOTION: f32 = 12;
const AGE_WEIGHT: f32 = 2;
const FULL_AGE_FRAMES: f32 = 16;
// The same step in level is plainer in shadow.
const SHADOW_WEIGHT: f32 = 0.5;
const SHADOW_LIGHT: f32 = 50 * LIGHT_PER_LEVEL;

// Kept in sixteenths, so that the running mean can die away.
const MOTION_SCALE: f32 = 16;
const BAYER = memory.data<u8>([0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5]);

const TARGET_BYTES: u32 = 64;
const targets = new Scratch();

export function targetAt(index: u32): Target {
  return changetype<Target>(targets.start + index * TARGET_BYTES);
}

/** Brings the cell's history up to date, and returns what a unit of error costs in half of it. */
function weigh(cell: Cell, mean: v128): f32 {
  const motion = (f32(i32(cell.motion)) * (1 / MOTION_SCALE) + error(mean, cell.seen)) * 0.5;
  const age = f32(i32(cell.age));
  cell.seen = mean;
  cell.motion = u16(min(i32(motion * MOTION_SCALE), i32(u16.MAX_VALUE)));
  cell.age += u8(cell.age < 255);
  const light = lightness(mean) * (1 / SHADOW_LIGHT);
  const lasting: f32 =
    1 + (CALM_WEIGHT * CALM_MOTION) / (CALM_MOTION + motion) + (AGE_WEIGHT * age) / (age + FULL_AGE_FRAMES);
  return lasting * (1 + SHADOW_WEIGHT / (1 + light * light));
}

/** The span of a dither that holds still, along each axis, for looks whose glyphs cannot mix colours finely enough. */
function ditherSpan(canvas: Canvas): v128 {
  if (canvas.colors === MONO && !canvas.letters) return f32x4(canvas.spaces ? 415 : 70, 0, 0, 0);
  if (canvas.colors === TRUECOLOR || !canvas.spaces) return f32x4.splat(0);
  return canvas.colors === COLORS_256 ? f32x4(14, 18, 18, 0) : f32x4(280, 0, 0, 0);
}

/** From -0.5 to 0.5. */
function threshold(row: u32, col: u32): f32 {
  return (f32(load<u8>(BAYER + (row & 3) * 4 + (col & 3))) - 7.5) / 16;
}

/** Splits four quarters into the two groups that are most alike within, and returns the error left over. */
function splitQuarters(target: Target, q1: v128, q2: v128, q4: v128, q8: v128, weight: f32): f32 {
  const mean = times(f32x4.add(f32x4.add(q1, q2), f32x4.add(q4, q8)), 0.25);
  const none = f32x4.splat(0);
  let explained: f32 = -1;
  for (let shape: u32 = 1; shape < 8; shape++) {
    const count = f32(popcnt(shape));
    const sum = f32x4.add(f32x4.add(shape & 1 ? q1 : none, shape & 2 ? q2 : none), shape & 4 ? q4 : none);
    const a = times(sum, 1 / count);
    const gain = (error(a, mean) * 4 * count) / (4 - count);
    if (gain <= explained) continue;
    explained = gain;
    target.a = a;
    target.b = times(f32x4.sub(times(mean, 4), sum), 1 / (4 - count));
    target.aWeight = weight * 0.5 * count;
    target.bWeight = weight * 0.5 * (4 - count);
    target.shape = shape;
  }
  return (error(q1, mean) + error(q2, mean) + error(q4, mean) + error(q8, mean) - explained) * 0.5;
}

/** All ones if a glyph's shape has this quarter. Selecting by it costs no mispredicted branch. */
function inks(shape: u32, quarter: u32): v128 {
  return i32x4.splat(-i32((shape & quarter) !== 0));
}

function findTarget(canvas: Canvas, cell: Cell, target: Target, upper: usize, lower: usize, nudge: v128): void {
  const right = (canvas.across - 1) * TONE_BYTES;
  let q1 = f32x4.add(v128.load(upper), nudge);
  let q4 = f32x4.add(v128.load(lower), nudge);
  const q2 = f32x4.add(v128.load(upper + right), nudge);
  const q8 = f32x4.add(v128.load(lower + right), nudge);
  const mean = times(f32x4.add(f32x4.add(q1, q2), f32x4.add(q4, q8)), 0.25);
  const weight = weigh(cell, mean);
  if (!canvas.splits) q1 = q4 = mean;

  let fg = toneOfWord(cell.fg);
  const bg = toneOfWord(cell.bg);
  let shape = u32(cell.glyph);
  let stale: f32 = 0;
  if (shape >= FIRST_SHADE) {
    if (shape < FIRST_LETTER) stale = 2 * grain(canvas.colors, fg, bg, ink(shape));
    fg = blend(bg, fg, ink(shape));
    shape = FULL;
  }
  const left = error(q1, v128.bitselect(fg, bg, inks(shape, 1))) + error(q4, v128.bitselect(fg, bg, inks(shape, 4)));
  if (right) {
    stale += (left + error(q2, shape & 2 ? fg : bg) + error(q8, shape & 8 ? fg : bg)) * 0.5;
    stale -= splitQuarters(target, q1, q2, q4, q8, weight);
  } else {
    stale += left;
    target.a = q1;
    target.b = q4;
    target.aWeight = target.bWeight = weight;
    target.shape = UPPER;
  }
  target.stale = stale > 0 ? stale * weight : 0;
}

/** `tones` is the film at the canvas's size. The targets last until the next call. */
export function findTargets(canvas: Canvas, tones: usize): void {
  targets.reserve(canvas.count * TARGET_BYTES);
  const step = canvas.across * TONE_BYTES;
  const stride = canvas.cols * step;
  const span = ditherSpan(canvas);
  const dithered = lightness(span) > 0;
  let index: u32 = 0;
  for (let row: u32 = 0; row < canvas.rows; row++) {
    let upper = tones + 2 * row * stride;
    for (let col: u32 = 0; col < canvas.cols; col++, index++, upper += step) {
      let nudge = span;
      if (dithered)
        nudge = f32x4.mul(span, f32x4(threshold(row, col), threshold(col, row), threshold(row + 1, col), 0));
      findTarget(canvas, canvas.cell(index), targetAt(index), upper, upper + stride, nudge);
    }
  }
}
