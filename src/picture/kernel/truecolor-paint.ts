// Carries out the search's plan: sums what each pen draws, has its colour chosen, and paints the cells.
// Nothing here branches on the plan, since the processor could not predict it.
import { Canvas, paintCell } from './canvas';
import { times } from './color';
import { FULL, inverse, SPACE } from './glyphs';
import { Scratch } from './memory';
import { targetAt } from './targets';
import { choosePenColors } from './truecolor-quantize';
import { A_IN_FG, B_IN_FG, CELL_SHIFT, NEW_BG, NEW_FG, search, stepAt } from './truecolor-search';

/** For each new pen, from the last: the sum of the `weighted` tones that it draws, and the word chosen for them. */
const sums = new Scratch();
const words = new Scratch();

/** The tone, with its weight in the spare lane, so that one sum holds both. */
function weighted(tone: v128, weight: f32): v128 {
  return times(f32x4.replace_lane(tone, 3, 1), weight);
}

function countOf(step: u32, bit: u32): u32 {
  return u32((step & bit) !== 0);
}

function maskOf(step: u32, bit: u32): v128 {
  return i32x4.splat(-countOf(step, bit));
}

/** Walks the plan backwards, so that a pen's sum is whole at the cell that sets it. Returns the number of pens. */
function sumPens(steps: u32): u32 {
  // The colours are chosen four at a time.
  const start = sums.reserve(16 * (2 * steps + 4));
  let fgSum = f32x4.splat(0);
  let bgSum = fgSum;
  let pens: u32 = 0;
  for (let i: u32 = 0; i < steps; i++) {
    const step = stepAt(i);
    const target = targetAt(step >> CELL_SHIFT);
    const a = weighted(target.a, target.aWeight);
    const b = weighted(target.b, target.bWeight);
    const aInFg = maskOf(step, A_IN_FG);
    const bInFg = maskOf(step, B_IN_FG);
    fgSum = f32x4.add(fgSum, f32x4.add(v128.and(a, aInFg), v128.and(b, bInFg)));
    bgSum = f32x4.add(bgSum, f32x4.add(v128.andnot(a, aInFg), v128.andnot(b, bInFg)));
    v128.store(start + 16 * pens, bgSum);
    pens += countOf(step, NEW_BG);
    v128.store(start + 16 * pens, fgSum);
    pens += countOf(step, NEW_FG);
    bgSum = v128.andnot(bgSum, maskOf(step, NEW_BG));
    fgSum = v128.andnot(fgSum, maskOf(step, NEW_FG));
  }
  return pens;
}

export function paintTruecolor(canvas: Canvas, lambda: f32, stamp: u32): void {
  const steps = search(canvas, lambda);
  let pen = sumPens(steps);
  const start = words.reserve(4 * (pen + 4));
  choosePenColors(start, sums.start, pen, lambda);
  let fg = canvas.black;
  let bg = canvas.black;
  for (let i = i32(steps) - 1; i >= 0; i--) {
    const step = stepAt(i);
    pen -= countOf(step, NEW_FG);
    fg = select(load<u32>(start + 4 * pen), fg, step & NEW_FG);
    pen -= countOf(step, NEW_BG);
    bg = select(load<u32>(start + 4 * pen), bg, step & NEW_BG);
    const shape = targetAt(step >> CELL_SHIFT).shape;
    const withA = select(FULL, shape, step & B_IN_FG);
    const glyph = select(withA, select(inverse(shape), SPACE, step & B_IN_FG), step & A_IN_FG);
    paintCell(canvas.cell(step >> CELL_SHIFT), glyph, fg, bg, stamp);
  }
}
