// Paints a frame in palette colours or in letters. With few colours to choose from, each cell simply takes the
// choice with the least `error + lambda * bytes`. The price of the bytes is also what keeps cells from shimmering.
import { Canvas, COLORS_16, COLORS_256, MONO, paintCell, TRUECOLOR } from './canvas';
import { BLACK, blend, channel, error, times, WHITE, wordOfTone } from './color';
import { JUMP_BYTES, NO_PEN } from './emit';
import { FIRST_LETTER, FIRST_SHADE, FULL, ink, inverse, LEAK, letterFor, SPACE, shadeFor, utf8 } from './glyphs';
import { blotch, grain, matchFor, shareFor, toneOfPen, wordAt } from './palette';
import { Target, targetAt } from './targets';

// The frame being painted.
let canvas = changetype<Canvas>(0);
let avoidsBlotches = false;
let blockPrice: f32 = 0;
let colorPrice: f32 = 0;
let bytePrice: f32 = 0;
let penFg = NO_PEN;
let penBg = NO_PEN;

// The cell being painted, and its best choice so far.
let target = changetype<Target>(0);
let mean = f32x4.splat(0);
let contrast: f32 = 0;
let weight: f32 = 0;
let bestCost: f32 = 0;
let bestGlyph: u32 = 0;
let bestFg: u32 = 0;
let bestBg: u32 = 0;

/** What the cell's blotches cost if it is drawn so. A block of another shape than the target's counts at its best. */
function blotchCost(glyph: u32, fgWord: u32, bgWord: u32): f32 {
  const fg = toneOfPen(fgWord);
  const bg = toneOfPen(bgWord);
  if (glyph <= FULL || glyph >= FIRST_SHADE) {
    const even = blend(bg, fg, ink(glyph));
    return partsCost(even, even);
  }
  if (glyph === target.shape) return partsCost(fg, bg);
  const swapped = partsCost(bg, fg);
  return glyph === inverse(target.shape) ? swapped : min(swapped, partsCost(fg, bg));
}

function partsCost(a: v128, b: v128): f32 {
  return target.aWeight * blotch(target.a, a) + target.bWeight * blotch(target.b, b);
}

function offer(glyph: u32, fg: u32, bg: u32, errorCost: f32): void {
  const changes = (u32(glyph !== SPACE) & u32(fg !== penFg)) + (u32(glyph !== FULL) & u32(bg !== penBg));
  const oneByte = u32(glyph === SPACE) | u32(glyph >= FIRST_LETTER);
  let cost = errorCost + colorPrice * f32(changes) + select<f32>(bytePrice, blockPrice, oneByte);
  if (cost < bestCost && avoidsBlotches) cost += blotchCost(glyph, fg, bg);
  if (cost >= bestCost) return;
  bestCost = cost;
  bestGlyph = glyph;
  bestFg = fg;
  bestBg = bg;
}

/** Offers the shade that best mixes two colours. */
function tryMix(fgWord: u32, bgWord: u32): void {
  const fg = toneOfPen(fgWord);
  const bg = toneOfPen(bgWord);
  const shade = shadeFor(shareFor(mean, fg, bg), canvas.colors !== COLORS_256);
  const even = error(mean, blend(bg, fg, ink(shade))) + grain(canvas.colors, fg, bg, ink(shade));
  const leak: f32 = shade === FULL && canvas.colors === COLORS_256 ? LEAK * error(fg, bg) : 0;
  offer(shade, fgWord, bgWord, contrast + weight * (even + leak));
}

/** Offers the block that draws the cell's first part in the foreground, and the one that draws its second so. */
function trySplit(fgWord: u32, bgWord: u32): void {
  const fg = toneOfPen(fgWord);
  const bg = toneOfPen(bgWord);
  const straight = target.aWeight * error(target.a, fg) + target.bWeight * error(target.b, bg);
  const swapped = target.aWeight * error(target.a, bg) + target.bWeight * error(target.b, fg);
  const swaps = swapped < straight && utf8(inverse(target.shape)) !== 0;
  offer(select(inverse(target.shape), target.shape, swaps), fgWord, bgWord, select(swapped, straight, swaps));
}

function trySpace(bgWord: u32): void {
  offer(SPACE, BLACK, bgWord, weight * error(mean, toneOfPen(bgWord)));
}

function tryLetter(fgWord: u32): void {
  const fg = toneOfPen(fgWord);
  const letter = letterFor(shareFor(mean, fg, f32x4.splat(0)));
  offer(letter, fgWord, canvas.black, weight * error(mean, times(fg, ink(letter))));
}

/** A letter's colour is the cell's hue at full brightness, since its boldness carries the lightness. */
function tryLetters(): void {
  if (penFg !== NO_PEN) tryLetter(penFg);
  const rgb = wordOfTone(mean);
  const peak = max(channel(rgb, 16), max(channel(rgb, 8), channel(rgb, 0)));
  const hue = times(mean, 255 / f32(max(peak, 1)));
  tryLetter(canvas.colors === TRUECOLOR ? wordOfTone(hue) : wordAt(matchFor(canvas.colors, hue).fg));
}

/** Tries the pens as they are, then one new colour, then two, for as long as that could still pay. */
function tryBlocks(): void {
  const inked = penFg !== NO_PEN && penBg !== NO_PEN;
  if (inked) {
    tryMix(penFg, penBg);
    trySplit(penFg, penBg);
  }
  if (bestCost <= colorPrice + bytePrice) return;
  const even = matchFor(canvas.colors, mean);
  const a = matchFor(canvas.colors, target.a);
  const b = matchFor(canvas.colors, target.b);
  if (inked) {
    if (bestCost > colorPrice + contrast) {
      tryMix(penFg, wordAt(even.mixBg));
      tryMix(wordAt(even.mixFg), penBg);
    }
    trySplit(penFg, wordAt(a.bg));
    trySplit(wordAt(a.fg), penBg);
    if (b.fg !== a.fg) {
      trySplit(penFg, wordAt(b.bg));
      trySplit(wordAt(b.fg), penBg);
    }
    if (bestCost <= 2 * colorPrice + blockPrice) return;
  }
  tryMix(wordAt(even.mixFg), wordAt(even.mixBg));
  trySplit(wordAt(a.fg), wordAt(b.bg));
  if (a.fg !== a.bg || b.fg !== b.bg) trySplit(wordAt(b.fg), wordAt(a.bg));
}

function choose(): void {
  const mono = canvas.colors === MONO;
  mean = target.mean;
  contrast = target.contrast;
  weight = target.aWeight + target.bWeight;
  if (canvas.letters) {
    if (mono) tryLetter(WHITE);
    else tryLetters();
  } else if (canvas.spaces) {
    if (mono || penBg !== NO_PEN) trySpace(mono ? BLACK : penBg);
    trySpace(mono ? WHITE : wordAt(matchFor(canvas.colors, mean).bg));
  } else if (mono) {
    tryMix(WHITE, BLACK);
    trySplit(WHITE, BLACK);
  } else {
    tryBlocks();
  }
}

export function paintGreedily(painted: Canvas, lambda: f32, stamp: u32): void {
  canvas = painted;
  const colors = canvas.colors;
  avoidsBlotches = colors === COLORS_256 && !canvas.letters;
  // Coarser colours make larger errors. The film's noise would flip a cell between two of them, but for its inertia.
  const coarseness: f32 = colors === COLORS_16 ? 6 : colors === MONO ? 12 : avoidsBlotches ? 2 : 1;
  const inertia: f32 = lambda * (colors === COLORS_16 ? 8 : colors === MONO ? 20 : avoidsBlotches ? 1 : 0);
  bytePrice = lambda * coarseness;
  blockPrice = bytePrice * (canvas.cp437 ? 1 : 3);
  colorPrice = bytePrice * (colors === TRUECOLOR ? 17 : colors === COLORS_256 ? 10 : colors === COLORS_16 ? 4 : 0);
  penFg = penBg = NO_PEN;
  let drawing = false;
  for (let index: u32 = 0, count = canvas.count; index < count; index++) {
    target = targetAt(index);
    const cell = canvas.cell(index);
    const stale = target.stale + (avoidsBlotches ? blotchCost(cell.glyph, cell.fg, cell.bg) : 0);
    const leaving = stale - inertia * (target.aWeight + target.bWeight) + (drawing ? JUMP_BYTES * bytePrice : 0);
    bestCost = leaving;
    if (leaving > bytePrice) choose();
    drawing = bestCost < leaving;
    if (!drawing) continue;
    if (bestGlyph !== SPACE) penFg = bestFg;
    if (bestGlyph !== FULL) penBg = bestBg;
    paintCell(cell, bestGlyph, bestFg, bestBg, stamp);
  }
}
