// Compares the film with the screen, and says for each cell what it should show and how much that matters.
import { Canvas, Cell, COLORS_256, MONO, TRUECOLOR } from './canvas';
import { measureCell, measureRow, planDetail } from './cell-detail';
import { blend, dot, error, LIGHT_PER_LEVEL, lightness, sumOf, times, toneOfWord } from './color';
import { FIRST_LETTER, FIRST_SHADE, FULL, ink, LOWER, UPPER } from './glyphs';
import { Scratch } from './memory';
import { grain } from './palette';
import { planHalves, scaleHalves, TONE_BYTES } from './scale';
import { bestShape, inkSum, planShapes } from './shape-search';

/** What one cell should show: tone `a` in the ink of the glyph `shape`, and `b` around it. */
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
// A calm cell keeps a shape that is nearly the best, or grain would move an edge that lies between two shapes.
const HELD_GAIN: f32 = 0.9;

// The running mean of motion stays above this, since the processor is very slow with numbers that are almost zero.
const LEAST_MOTION: f32 = 0.001;
// A bit for each glyph that inks that half of a cell.
const INKS_UPPER: u32 = (1 << FULL) | (1 << UPPER);
const INKS_LOWER: u32 = (1 << FULL) | (1 << LOWER);
const BAYER = memory.data<u8>([0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5]);

const targets = new Scratch();

export function targetAt(index: u32): Target {
  return changetype<Target>(targets.start + index * offsetof<Target>());
}

/** Brings the cell's history up to date, and returns what a unit of error costs in half of it. */
function weigh(cell: Cell, mean: v128): f32 {
  const motion = (cell.motion + error(mean, cell.seen) + LEAST_MOTION) * 0.5;
  const age = f32(i32(cell.age));
  cell.seen = mean;
  cell.motion = motion;
  cell.age += u16(cell.age < 255);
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

/** The tone of a cell's ink. A tint counts as a full block of its mixed colour. */
function inkTone(cell: Cell, bg: v128): v128 {
  const fg = toneOfWord(cell.fg);
  return cell.glyph < FIRST_SHADE ? fg : blend(bg, fg, ink(cell.glyph));
}

/** The error that the speckle of a cell counts as, if it is a shade. */
function speckle(canvas: Canvas, cell: Cell): f32 {
  if (cell.glyph < FIRST_SHADE || cell.glyph >= FIRST_LETTER) return 0;
  return grain(canvas.colors, toneOfWord(cell.fg), toneOfWord(cell.bg), ink(cell.glyph));
}

/** `a` if the condition holds, or else `b`, with no branch to mispredict. */
function pick(a: v128, b: v128, condition: bool): v128 {
  return v128.bitselect(a, b, i32x4.splat(-i32(condition)));
}

/** The error of a cell's two halves together. */
function halvesError(canvas: Canvas, cell: Cell, upper: v128, lower: v128): f32 {
  const glyph = u32(cell.glyph);
  if (glyph >= FIRST_SHADE) {
    const tint = inkTone(cell, toneOfWord(cell.bg));
    return 2 * speckle(canvas, cell) + error(upper, tint) + error(lower, tint);
  }
  const upperGap = f32x4.sub(upper, toneOfWord(select(cell.fg, cell.bg, (INKS_UPPER >> glyph) & 1)));
  const lowerGap = f32x4.sub(lower, toneOfWord(select(cell.fg, cell.bg, (INKS_LOWER >> glyph) & 1)));
  return sumOf(f32x4.add(f32x4.mul(upperGap, upperGap), f32x4.mul(lowerGap, lowerGap)));
}

function targetHalves(canvas: Canvas, cell: Cell, target: Target, upper: v128, lower: v128): void {
  const weight = weigh(cell, times(f32x4.add(upper, lower), 0.5));
  target.a = upper;
  target.b = lower;
  target.aWeight = target.bWeight = weight;
  target.shape = UPPER;
  target.stale = halvesError(canvas, cell, upper, lower) * weight;
}

/** Whether a glyph gains `HELD_GAIN` of what the best one does. An even glyph never does. */
function nearlyAsGood(glyph: u32, sum: v128, best: u32, bestSum: v128): bool {
  const gain = dot(sum, sum) * ink(best) * (1 - ink(best));
  return gain > HELD_GAIN * dot(bestSum, bestSum) * ink(glyph) * (1 - ink(glyph));
}

/** Aims at the best glyph for the cell that was measured last. shape-search.ts explains the sums. */
function targetShape(canvas: Canvas, cell: Cell, target: Target, mean: v128, lambda: f32, halved: bool): void {
  const weight = weigh(cell, mean) * 2;
  // Where the picture ends half way down a row, any other shape would fray its edge. The ink goes below,
  // since many fonts' upper halves fall short of the cell's top, and would leave a black line.
  const best = halved ? LOWER : bestShape(lambda / weight);
  const shown = select<u32>(cell.glyph, FULL, cell.glyph < FIRST_SHADE);
  const bestSum = inkSum(best);
  const shownSum = inkSum(shown);
  const calm = cell.motion < CALM_MOTION;
  const held = calm && canvas.colors <= COLORS_256 && !halved && nearlyAsGood(shown, shownSum, best, bestSum);
  const shape = select(shown, best, held);
  const sum = pick(shownSum, bestSum, held);
  const share = ink(shape);
  const step = times(sum, 1 / (share * (1 - share)));
  target.a = f32x4.add(mean, times(step, 1 - share));
  target.b = f32x4.sub(mean, times(step, share));
  target.aWeight = weight * share;
  target.bWeight = weight * (1 - share);
  target.shape = shape;

  const bg = toneOfWord(cell.bg);
  const fg = inkTone(cell, bg);
  const even = ink(shown) * error(mean, fg) + (1 - ink(shown)) * error(mean, bg);
  const stale = speckle(canvas, cell) + even - 2 * dot(shownSum, f32x4.sub(fg, bg)) + dot(sum, step);
  target.stale = select<f32>(stale * weight, 0, stale > 0);
}

function nudgeAt(span: v128, row: u32, col: u32): v128 {
  if (lightness(span) === 0) return span;
  return f32x4.mul(span, f32x4(threshold(row, col), threshold(col, row), threshold(row + 1, col), 0));
}

/** Adds the dither to a row from `scaleHalves`, and evens out the halves of cells that cannot be split. */
function evenAndDither(canvas: Canvas, tones: usize, span: v128, row: u32): void {
  const mixed: f32 = canvas.splits ? 0 : 0.5;
  for (let col: u32 = 0, at = tones; col < canvas.cols; col++, at += 2 * TONE_BYTES) {
    const nudge = nudgeAt(span, row, col);
    const upper = f32x4.add(v128.load(at), nudge);
    const lower = f32x4.add(v128.load(at, TONE_BYTES), nudge);
    v128.store(at, blend(upper, lower, mixed));
    v128.store(at, blend(lower, upper, mixed), TONE_BYTES);
  }
}

/** Finds a target for every cell from a frame of packed RGB. The targets last until the next call. */
export function findTargets(canvas: Canvas, rgb: usize, width: u32, height: u32, lambda: f32): void {
  targets.reserve(canvas.count * offsetof<Target>());
  const span = ditherSpan(canvas);
  const cols = canvas.cols;
  if (canvas.across === 1) {
    planHalves(canvas, width);
    for (let row: u32 = 0, index: u32 = 0; row < canvas.rows; row++) {
      let tones = scaleHalves(canvas, rgb, width, height, row);
      if (!canvas.splits || lightness(span) > 0) evenAndDither(canvas, tones, span, row);
      for (const end = index + cols; index < end; index++, tones += 2 * TONE_BYTES) {
        targetHalves(canvas, canvas.cell(index), targetAt(index), v128.load(tones), v128.load(tones, TONE_BYTES));
      }
    }
    return;
  }
  planDetail(canvas, width);
  planShapes(canvas);
  for (let row: u32 = 0, index: u32 = 0; row < canvas.rows; row++) {
    measureRow(canvas, rgb, width, height, row);
    for (let col: u32 = 0; col < cols; col++, index++) {
      const mean = f32x4.add(measureCell(col), nudgeAt(span, row, col));
      targetShape(canvas, canvas.cell(index), targetAt(index), mean, lambda, row === canvas.height >> 1);
    }
  }
}
