// Chooses each truecolor pen's word: the one with the least `error + lambda * bytes` for all that it draws.
// Four pens are chosen at a time, one in each SIMD lane, so here a vector holds one channel of four colours.
import { LIGHT, ORANGE, PURPLE, times } from './color';
import { compressed, EXACT_BYTES, FIVES_BYTES } from './deflate-cost';
import { FIRST_CUBE, FIRST_GREY } from './palette';

// A palette colour is off in the same way wherever it is used, and the eye joins such errors into patches.
const PALETTE_ERROR_WEIGHT: f32 = 2;
// The lengths of the sequences that set a colour, without the digits of its channels or its index.
const RGB_BYTES: f32 = 10;
const PALETTE_BYTES: f32 = 8;

// The pens being chosen: the channels that they should have, the error that a byte is worth, and their best so far.
let red = f32x4.splat(0);
let green = f32x4.splat(0);
let blue = f32x4.splat(0);
let perByte = f32x4.splat(0);
let bestCost = f32x4.splat(0);
let bestWord = f32x4.splat(0);

function plus(lanes: v128, amount: f32): v128 {
  return f32x4.add(lanes, f32x4.splat(amount));
}

function sum(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.add(a, b), c);
}

function square(lanes: v128): v128 {
  return f32x4.mul(lanes, lanes);
}

function clamp(lanes: v128, most: f32): v128 {
  return f32x4.pmin(f32x4.pmax(lanes, f32x4.splat(0)), f32x4.splat(most));
}

/** `amount` in the lanes that reach `least`, and 0 in the others. */
function from(lanes: v128, least: f32, amount: f32): v128 {
  return v128.and(f32x4.ge(lanes, f32x4.splat(least)), f32x4.splat(amount));
}

function digits(lanes: v128): v128 {
  return plus(f32x4.add(from(lanes, 10, 1), from(lanes, 100, 1)), 1);
}

/** Adding 2 to the 23rd leaves a whole number in a float's lowest bits. */
function bitsOf(lanes: v128): v128 {
  return i32x4.shr_u(i32x4.shl(plus(lanes, 8388608), 9), 9);
}

function offer(r: v128, g: v128, b: v128, index: v128, errorWeight: f32, bytes: v128): void {
  const dr = f32x4.sub(r, red);
  const dg = f32x4.sub(g, green);
  const db = f32x4.sub(b, blue);
  const error = sum(
    square(times(sum(dr, dg, db), LIGHT)),
    square(times(f32x4.sub(dr, db), ORANGE)),
    square(times(f32x4.sub(f32x4.add(dr, db), f32x4.add(dg, dg)), PURPLE)),
  );
  const cost = f32x4.add(times(error, errorWeight), f32x4.mul(perByte, bytes));
  const low = bitsOf(f32x4.add(times(g, 256), b));
  const high = bitsOf(f32x4.add(times(index, 256), r));
  bestWord = v128.bitselect(v128.or(i32x4.shl(high, 16), low), bestWord, f32x4.le(cost, bestCost));
  bestCost = f32x4.pmin(bestCost, cost);
}

function round(level: v128, step: f32): v128 {
  return clamp(times(f32x4.nearest(times(level, 1 / step)), step), 255);
}

function offerRounded(step: f32, bytes: f32): void {
  offer(round(red, step), round(green, step), round(blue, step), f32x4.splat(0), 1, f32x4.splat(bytes));
}

/** Rounds a channel just over 9 or 99 down to it, when the digit saved is worth more than the error. */
function shorten(wanted: v128): v128 {
  const level = round(wanted, 1);
  const shorter = f32x4.add(from(level, 10, 9), from(level, 100, 90));
  const pays = f32x4.lt(times(square(f32x4.sub(level, shorter)), PALETTE_ERROR_WEIGHT), perByte);
  return v128.bitselect(shorter, level, v128.and(pays, f32x4.gt(shorter, f32x4.splat(0))));
}

function offerPlain(): void {
  const r = shorten(red);
  const g = shorten(green);
  const b = shorten(blue);
  offer(r, g, b, f32x4.splat(0), 1, plus(sum(digits(r), digits(g), digits(b)), RGB_BYTES));
}

/** The palette's cube has the levels 0, and 95 to 255 in steps of 40. */
function cubeStep(level: v128): v128 {
  return f32x4.pmax(from(level, 47.5, 1), clamp(f32x4.nearest(times(plus(level, -55), 1 / 40)), 5));
}

function cubeLevel(step: v128): v128 {
  return f32x4.add(from(step, 1, 55), times(step, 40));
}

function offerPalette(r: v128, g: v128, b: v128, index: v128): void {
  offer(r, g, b, index, PALETTE_ERROR_WEIGHT, plus(digits(index), PALETTE_BYTES));
}

function offerCube(): void {
  const r = cubeStep(red);
  const g = cubeStep(green);
  const b = cubeStep(blue);
  offerPalette(cubeLevel(r), cubeLevel(g), cubeLevel(b), plus(sum(times(r, 36), times(g, 6), b), f32(FIRST_CUBE)));
}

/** The palette's greys are 8 to 238, in steps of 10. */
function offerGrey(): void {
  const step = clamp(f32x4.nearest(times(plus(sum(red, green, blue), -3 * 8), 1 / 30)), 23);
  const level = plus(times(step, 10), 8);
  offerPalette(level, level, level, plus(step, f32(FIRST_GREY)));
}

/** Takes up four pens. Each is a sum of tones, with their weight in its last lane. */
function loadPens(at: usize, lambda: f32): void {
  const firstFront = v128.shuffle<f32>(v128.load(at), v128.load(at, 16), 0, 4, 1, 5);
  const firstBack = v128.shuffle<f32>(v128.load(at), v128.load(at, 16), 2, 6, 3, 7);
  const lastFront = v128.shuffle<f32>(v128.load(at, 32), v128.load(at, 48), 0, 4, 1, 5);
  const lastBack = v128.shuffle<f32>(v128.load(at, 32), v128.load(at, 48), 2, 6, 3, 7);
  const perWeight = f32x4.div(f32x4.splat(1), v128.shuffle<f32>(firstBack, lastBack, 2, 3, 6, 7));
  const light = times(v128.shuffle<f32>(firstFront, lastFront, 0, 1, 4, 5), LIGHT);
  const orange = times(v128.shuffle<f32>(firstFront, lastFront, 2, 3, 6, 7), 1 / (2 * ORANGE));
  const purple = times(v128.shuffle<f32>(firstBack, lastBack, 0, 1, 4, 5), 1 / (6 * PURPLE));
  red = f32x4.mul(sum(light, orange, purple), perWeight);
  green = f32x4.mul(f32x4.sub(light, times(purple, 2)), perWeight);
  blue = f32x4.mul(f32x4.sub(f32x4.add(light, purple), orange), perWeight);
  perByte = times(perWeight, lambda);
  bestCost = f32x4.splat(f32.MAX_VALUE);
}

/** Writes a word for each of `count` sums. Both lists must have room up to a multiple of four. */
export function choosePenColors(words: usize, sums: usize, count: u32, lambda: f32): void {
  for (let pen: u32 = 0; pen < count; pen += 4) {
    loadPens(sums + 16 * pen, lambda);
    if (compressed) {
      offerRounded(1, EXACT_BYTES);
      offerRounded(5, FIVES_BYTES);
      offerRounded(10, 0);
    } else {
      offerPlain();
      offerGrey();
      offerCube();
    }
    v128.store(words + 4 * pen, bestWord);
  }
}
