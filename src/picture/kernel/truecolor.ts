// Carries out the search's plan: settles each pen's colour, and paints the cells.
import { Canvas, paintCell } from './canvas';
import { channel, error, times, toneOfWord, wordOfTone } from './color';
import { FULL } from './glyphs';
import { cubeWordNear, greyWordNear } from './palette';
import { Scratch } from './scratch';
import { A_IN_FG, B_IN_FG, DRAWN, moveAt, NEW_BG, NEW_FG, search } from './search';
import { colorBytes } from './sgr';
import { wantAt } from './survey';

// A palette colour is off in the same way wherever it is used, and the eye joins such errors into patches.
const PALETTE_ERROR_WEIGHT: f32 = 2;

/** The colours that the plan dips into, last first. */
const dips = new Scratch();

/** Rounds a channel just over 9 or 99 down to it, when the digit saved is worth more than the error. */
function shorten(word: u32, shift: u32, allowance: f32): u32 {
  const level = channel(word, shift);
  const excess = level >= 100 ? level - 99 : level >= 10 ? level - 9 : 0;
  return f32(excess * excess) < allowance ? word - (excess << shift) : word;
}

/** The word with the least `error + lambda * bytes` for a pen that draws `weight` of tones with this sum. */
function settle(sum: v128, weight: f32, lambda: f32): u32 {
  const tone = times(sum, 1 / weight);
  const exact = wordOfTone(tone);
  const perByte = lambda / weight;
  const allowance = perByte / PALETTE_ERROR_WEIGHT;
  const plain = shorten(shorten(shorten(exact, 0, allowance), 8, allowance), 16, allowance);
  const cube = cubeWordNear(exact);
  const grey = greyWordNear(exact);
  const plainCost = error(tone, toneOfWord(plain)) + perByte * f32(colorBytes(plain));
  const cubeCost = PALETTE_ERROR_WEIGHT * error(tone, toneOfWord(cube)) + perByte * f32(colorBytes(cube));
  const greyCost = PALETTE_ERROR_WEIGHT * error(tone, toneOfWord(grey)) + perByte * f32(colorBytes(grey));
  if (plainCost < cubeCost && plainCost < greyCost) return plain;
  return cubeCost <= greyCost ? cube : grey;
}

/** Walks the plan backwards, so that all of a pen's tones are summed by the time its dip is reached. */
function settleDips(canvas: Canvas, lambda: f32): usize {
  const none = f32x4.splat(0);
  let next = dips.reserve(8 * canvas.count);
  let fgSum = none;
  let bgSum = none;
  let fgWeight: f32 = 0;
  let bgWeight: f32 = 0;
  for (let index = i32(canvas.count) - 1; index >= 0; index--) {
    const move = moveAt(index);
    if (!(move & DRAWN)) continue;
    const want = wantAt(index);
    const aToFg = want.aWeight * f32((move & A_IN_FG) !== 0);
    const bToFg = want.bWeight * f32((move & B_IN_FG) !== 0);
    const aToBg = want.aWeight - aToFg;
    const bToBg = want.bWeight - bToFg;
    fgSum = f32x4.add(fgSum, f32x4.add(times(want.a, aToFg), times(want.b, bToFg)));
    bgSum = f32x4.add(bgSum, f32x4.add(times(want.a, aToBg), times(want.b, bToBg)));
    fgWeight += aToFg + bToFg;
    bgWeight += aToBg + bToBg;
    if (move & NEW_BG) {
      store<u32>(next, settle(bgSum, bgWeight, lambda));
      next += 4;
      bgSum = none;
      bgWeight = 0;
    }
    if (move & NEW_FG) {
      store<u32>(next, settle(fgSum, fgWeight, lambda));
      next += 4;
      fgSum = none;
      fgWeight = 0;
    }
  }
  return next;
}

export function paintTruecolor(canvas: Canvas, lambda: f32, stamp: u32): void {
  search(canvas, lambda);
  let dip = settleDips(canvas, lambda);
  let fg = canvas.black;
  let bg = canvas.black;
  for (let index: u32 = 0, count = canvas.count; index < count; index++) {
    const move = moveAt(index);
    if (!(move & DRAWN)) continue;
    if (move & NEW_FG) {
      dip -= 4;
      fg = load<u32>(dip);
    }
    if (move & NEW_BG) {
      dip -= 4;
      bg = load<u32>(dip);
    }
    const shape = wantAt(index).shape;
    const glyph = (move & A_IN_FG ? shape : 0) | (move & B_IN_FG ? shape ^ FULL : 0);
    paintCell(canvas.cell(index), glyph, fg, bg, stamp);
  }
}
