// Carries out the search's plan: settles each pen's colour, and paints the cells.
import { Canvas, paintCell } from './canvas';
import { channel, error, times, toneOfWord, wordOfTone } from './color';
import { compressed, wordForDeflate } from './deflate-cost';
import { colorBytes } from './emit';
import { FULL, inverse, SPACE } from './glyphs';
import { cubeWordNear, greyWordNear } from './palette';
import { targetAt } from './targets';
import { A_IN_FG, B_IN_FG, DRAWN, NEW_BG, NEW_FG, search } from './truecolor-search';

// A palette colour is off in the same way wherever it is used, and the eye joins such errors into patches.
const PALETTE_ERROR_WEIGHT: f32 = 2;

/** Rounds a channel just over 9 or 99 down to it, when the digit saved is worth more than the error. */
function shorten(word: u32, shift: u32, allowance: f32): u32 {
  const level = channel(word, shift);
  const excess = level >= 100 ? level - 99 : level >= 10 ? level - 9 : 0;
  return f32(excess * excess) < allowance ? word - (excess << shift) : word;
}

/** The word with the least `error + lambda * bytes` for a pen that draws this sum of `weighted` tones. */
function settle(sum: v128, lambda: f32): u32 {
  const weight = f32x4.extract_lane(sum, 3);
  const tone = times(f32x4.replace_lane(sum, 3, 0), 1 / weight);
  const exact = wordOfTone(tone);
  const perByte = lambda / weight;
  if (compressed) return wordForDeflate(tone, exact, perByte);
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

/** The tone, with its weight in the spare lane, so that one sum holds both. */
function weighted(tone: v128, weight: f32): v128 {
  return times(f32x4.replace_lane(tone, 3, 1), weight);
}

/** Walks the plan backwards, so that all of a pen's tones are summed by the time the cell that sets it is reached. */
function settlePens(canvas: Canvas, lambda: f32): void {
  const none = f32x4.splat(0);
  let fgSum = none;
  let bgSum = none;
  for (let index = i32(canvas.count) - 1; index >= 0; index--) {
    const target = targetAt(index);
    const move = target.move;
    if (!(move & DRAWN)) continue;
    const aToFg = target.aWeight * f32((move & A_IN_FG) !== 0);
    const bToFg = target.bWeight * f32((move & B_IN_FG) !== 0);
    fgSum = f32x4.add(fgSum, f32x4.add(weighted(target.a, aToFg), weighted(target.b, bToFg)));
    bgSum = f32x4.add(
      bgSum,
      f32x4.add(weighted(target.a, target.aWeight - aToFg), weighted(target.b, target.bWeight - bToFg)),
    );
    if (move & NEW_BG) {
      target.bg = settle(bgSum, lambda);
      bgSum = none;
    }
    if (move & NEW_FG) {
      target.fg = settle(fgSum, lambda);
      fgSum = none;
    }
  }
}

export function paintTruecolor(canvas: Canvas, lambda: f32, stamp: u32): void {
  search(canvas, lambda);
  settlePens(canvas, lambda);
  let fg = canvas.black;
  let bg = canvas.black;
  for (let index: u32 = 0, count = canvas.count; index < count; index++) {
    const target = targetAt(index);
    const move = target.move;
    if (!(move & DRAWN)) continue;
    if (move & NEW_FG) fg = target.fg;
    if (move & NEW_BG) bg = target.bg;
    const withA = select(FULL, target.shape, move & B_IN_FG);
    const glyph = select(withA, select(inverse(target.shape), SPACE, move & B_IN_FG), move & A_IN_FG);
    paintCell(canvas.cell(index), glyph, fg, bg, stamp);
  }
}
