// Paints a frame in palette colours or in letters. With few colours to choose from, each cell simply takes the
// choice with the least `error + lambda * bytes`. The price of the bytes is also what keeps cells from shimmering.
import { ASCII, Canvas, COLORS_16, COLORS_256, CP437, MONO, paintCell, SPACES, TRUECOLOR } from './canvas';
import { BLACK, blend, channel, error, times, toneOfWord, WHITE, wordOfTone } from './color';
import { FIRST_LETTER, FULL, ink, letterFor, SPACE, shadeFor } from './glyphs';
import { grain, matchFor, shareFor, wordAt } from './palette';
import { NO_PEN } from './sgr';
import { Want, wantAt } from './survey';

const JUMP_BYTES: f32 = 3;

// The frame being painted.
let canvas = changetype<Canvas>(0);
let blockPrice: f32 = 0;
let colorPrice: f32 = 0;
let bytePrice: f32 = 0;
let penFg = NO_PEN;
let penBg = NO_PEN;

// The cell being painted, and its best choice so far.
let want = changetype<Want>(0);
let mean = f32x4.splat(0);
let contrast: f32 = 0;
let bestCost: f32 = 0;
let bestGlyph: u32 = 0;
let bestFg: u32 = 0;
let bestBg: u32 = 0;

function offer(glyph: u32, fg: u32, bg: u32, errorCost: f32): void {
  const dips = u32(glyph !== SPACE && fg !== penFg) + u32(glyph !== FULL && bg !== penBg);
  const cost = errorCost + colorPrice * f32(dips) + (glyph === SPACE || glyph >= FIRST_LETTER ? bytePrice : blockPrice);
  if (cost >= bestCost) return;
  bestCost = cost;
  bestGlyph = glyph;
  bestFg = fg;
  bestBg = bg;
}

/** Offers the best glyphs for one pair of colours. */
function tryPair(fgWord: u32, bgWord: u32): void {
  if (fgWord === NO_PEN || bgWord === NO_PEN) return;
  const fg = toneOfWord(fgWord);
  const bg = toneOfWord(bgWord);
  const weight = want.aWeight + want.bWeight;
  if (canvas.glyphs === SPACES) {
    offer(SPACE, fgWord, bgWord, weight * error(mean, bg));
  } else if (canvas.glyphs === ASCII) {
    const letter = letterFor(shareFor(mean, fg, bg));
    offer(letter, fgWord, bgWord, weight * error(mean, blend(bg, fg, ink(letter))));
  } else {
    const shade = shadeFor(shareFor(mean, fg, bg));
    const even = error(mean, blend(bg, fg, ink(shade))) + grain(canvas.colors, fg, bg, ink(shade));
    offer(shade, fgWord, bgWord, contrast + weight * even);
    offer(want.shape, fgWord, bgWord, want.aWeight * error(want.a, fg) + want.bWeight * error(want.b, bg));
    offer(want.shape ^ FULL, fgWord, bgWord, want.aWeight * error(want.a, bg) + want.bWeight * error(want.b, fg));
  }
}

/** A letter's colour is the cell's hue at full brightness, since its boldness carries the lightness. */
function tryLetters(): void {
  tryPair(penFg, canvas.black);
  const rgb = wordOfTone(mean);
  const peak = max(channel(rgb, 16), max(channel(rgb, 8), channel(rgb, 0)));
  const hue = times(mean, 255 / f32(max(peak, 1)));
  tryPair(canvas.colors === TRUECOLOR ? wordOfTone(hue) : wordAt(matchFor(canvas.colors, hue).fg), canvas.black);
}

function tryPalette(): void {
  const even = matchFor(canvas.colors, mean);
  if (canvas.glyphs === SPACES) {
    tryPair(BLACK, penBg);
    tryPair(BLACK, wordAt(even.bg));
    return;
  }
  const a = matchFor(canvas.colors, want.a);
  const b = matchFor(canvas.colors, want.b);
  const floor = bestCost;
  tryPair(wordAt(even.mixFg), wordAt(even.mixBg));
  tryPair(wordAt(a.fg), wordAt(b.bg));
  tryPair(wordAt(b.fg), wordAt(a.bg));
  tryPair(penFg, penBg);
  // When not even the best colours come near to paying their way, nor will a compromise.
  if (bestCost === floor && want.stale < 2 * colorPrice) return;
  tryPair(penFg, wordAt(even.mixBg));
  tryPair(wordAt(even.mixFg), penBg);
  tryPair(penFg, wordAt(a.bg));
  tryPair(penFg, wordAt(b.bg));
  tryPair(wordAt(a.fg), penBg);
  tryPair(wordAt(b.fg), penBg);
}

function choose(): void {
  mean = want.mean;
  contrast = want.contrast;
  if (canvas.colors === MONO) {
    tryPair(WHITE, BLACK);
    if (canvas.glyphs === SPACES) tryPair(BLACK, WHITE);
  } else if (canvas.glyphs === ASCII) {
    tryLetters();
  } else {
    tryPalette();
  }
}

export function paintGreedily(target: Canvas, lambda: f32, stamp: u32): void {
  canvas = target;
  const colors = canvas.colors;
  // Coarser colours make larger errors, and the same noise in the film would flip them more often.
  const coarseness: f32 = colors === COLORS_16 ? 6 : colors === MONO ? 12 : 1;
  bytePrice = lambda * coarseness;
  blockPrice = bytePrice * (canvas.glyphs === CP437 ? 1 : 3);
  colorPrice = bytePrice * (colors === TRUECOLOR ? 17 : colors === COLORS_256 ? 10 : colors === COLORS_16 ? 4 : 0);
  penFg = penBg = NO_PEN;
  let drawing = false;
  for (let index: u32 = 0, count = canvas.count; index < count; index++) {
    want = wantAt(index);
    const leaving = want.stale + (drawing ? JUMP_BYTES * bytePrice : 0);
    bestCost = leaving;
    if (leaving > bytePrice) choose();
    drawing = bestCost < leaving;
    if (!drawing) continue;
    if (bestGlyph !== SPACE) penFg = bestFg;
    if (bestGlyph !== FULL) penBg = bestBg;
    paintCell(canvas.cell(index), bestGlyph, bestFg, bestBg, stamp);
  }
}
