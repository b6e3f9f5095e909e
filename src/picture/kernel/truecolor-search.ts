// Plans a truecolor frame: the run of choices with the least `error + lambda * bytes`.
//
// Four rival paths advance through the cells together, one in each SIMD lane. A path does not fix a new pen colour
// when it pays for one: the colour is the mean of all that the path goes on to draw with it. Drawing tone t with
// weight w then adds |t - mean|² * w * n / (w + n) of error, where n is the weight drawn so far, so each colour
// comes out right for its whole run with no looking ahead. At each cell every path takes its best move with the
// pens that it has, and the best move that takes a new pen replaces the worst path.
import { Canvas } from './canvas';
import { JUMP_BYTES } from './emit';
import { FIRST_SEXTANT, inverse, LEAK, utf8 } from './glyphs';
import { Scratch } from './memory';
import { Target, targetAt } from './targets';

// A move is a set of these bits, and then the lane of the path that made it.
export const A_IN_FG: u32 = 1;
export const B_IN_FG: u32 = 2;
const DRAWN: u32 = 4;
export const NEW_FG: u32 = 8;
export const NEW_BG: u32 = 16;
const LANE_SHIFT: u32 = 5;
export const CELL_SHIFT: u32 = 7;
const MOVE_BITS: u32 = (1 << CELL_SHIFT) - 1;

const COLOR_BYTES: f32 = 17;
// Two colours share one escape sequence.
const BOTH_COLORS_BYTES: f32 = 2 * COLOR_BYTES - 2;
// A jump, a block, and the little error that even a pen which happens to fit will leave.
const NEW_RUN_BYTES: f32 = JUMP_BYTES + 5;
const NEVER: f32 = 1e18;

// Each move as every lane would make it. V8 takes four instructions to build a vector constant, and one to load it.
const MOVES = memory.data(16 << LANE_SHIFT, 16);
for (let at: u32 = 0; at < 4 << LANE_SHIFT; at++) store<u32>(MOVES + 4 * at, (at >> 2) | ((at & 3) << LANE_SHIFT));

// What the frame being planned pays for each thing that it sends. They are kept here for the same reason.
let spacePrice = f32x4.splat(0);
let blockPrice = f32x4.splat(0);
let colorPrice = f32x4.splat(0);
let bothPrice = f32x4.splat(0);
let jumpPrice = f32x4.splat(0);

/** For each cell, the move that each lane's path made there. */
const trail = new Scratch();
const steps = new Scratch();

/** One axis of the tone at this address, in every lane. */
function axis(tone: usize, index: u32): v128 {
  return v128.load32_splat(tone + 4 * index);
}

function distance(l: v128, u: v128, v: v128, tone: usize): v128 {
  const dl = f32x4.sub(l, axis(tone, 0));
  const du = f32x4.sub(u, axis(tone, 1));
  const dv = f32x4.sub(v, axis(tone, 2));
  return f32x4.add(f32x4.add(f32x4.mul(dl, dl), f32x4.mul(du, du)), f32x4.mul(dv, dv));
}

/** The error added when a tone at this distance joins a pen's mean. It takes the reciprocals of n and w. */
function joining(distances: v128, perDrawn: v128, perWeight: v128): v128 {
  return f32x4.div(distances, f32x4.add(perDrawn, perWeight));
}

/** The distance of the mean of two tones, from theirs. `spread` is their own mean distance from it. */
function distanceOfMean(toA: v128, toB: v128, aShare: v128, spread: v128): v128 {
  return f32x4.add(f32x4.sub(toB, spread), f32x4.mul(f32x4.sub(toA, toB), aShare));
}

/** Hides a move in a cost's lowest bits. Positive floats sort as integers do, so one `min` picks both. */
function offer(base: v128, extra: v128, move: u32): v128 {
  return v128.or(v128.and(f32x4.add(base, extra), i32x4.splat(~MOVE_BITS)), v128.load(MOVES + 16 * move));
}

function least(lanes: v128): v128 {
  const pairs = i32x4.min_s(lanes, v128.shuffle<i32>(lanes, lanes, 2, 3, 0, 1));
  return i32x4.min_s(pairs, v128.shuffle<i32>(pairs, pairs, 1, 0, 3, 2));
}

function greatest(lanes: v128): v128 {
  const pairs = i32x4.max_s(lanes, v128.shuffle<i32>(lanes, lanes, 2, 3, 0, 1));
  return i32x4.max_s(pairs, v128.shuffle<i32>(pairs, pairs, 1, 0, 3, 2));
}

function has(moves: v128, bit: u32): v128 {
  return i32x4.shr_s(i32x4.shl(moves, clz(bit)), 31);
}

/** Moves one axis of a pen's mean towards the tones drawn with it. */
function pull(mean: v128, a: v128, aShare: v128, b: v128, bShare: v128): v128 {
  return f32x4.add(f32x4.add(mean, f32x4.mul(f32x4.sub(a, mean), aShare)), f32x4.mul(f32x4.sub(b, mean), bShare));
}

/** Returns the lane of the best path. It is one long function because its state must stay in registers. */
function advance(canvas: Canvas, lambda: f32): u32 {
  spacePrice = f32x4.splat(lambda);
  blockPrice = f32x4.splat(canvas.splits ? lambda * (canvas.cp437 ? 1 : 3) : NEVER);
  colorPrice = f32x4.splat(lambda * COLOR_BYTES);
  bothPrice = f32x4.splat(lambda * BOTH_COLORS_BYTES);
  jumpPrice = f32x4.splat(lambda * JUMP_BYTES);
  const shapesVary = canvas.eighths;

  // The terminal's pens are unknown at the start of a frame, so they begin far from every real tone.
  let fgL = f32x4.splat(1e4);
  let bgL = fgL;
  let fgN = fgL;
  let bgN = fgL;
  let perFg = f32x4.splat(1e-4);
  let perBg = perFg;
  let fgU = f32x4.splat(0);
  let fgV = fgU;
  let bgU = fgU;
  let bgV = fgU;
  let skipPrice = fgU;
  let cost = f32x4(0, NEVER, NEVER, NEVER);

  for (let index: u32 = 0, count = canvas.count; index < count; index++) {
    const target = targetAt(index);
    // No path has a run to carry on, and this cell would hardly ever pay for starting one.
    if (target.stale <= NEW_RUN_BYTES * lambda && !v128.any_true(skipPrice)) {
      v128.store(trail.start + 16 * index, v128.load(MOVES));
      continue;
    }
    const a = changetype<usize>(target) + offsetof<Target>('a');
    const b = changetype<usize>(target) + offsetof<Target>('b');
    const aWeight = f32x4.splat(target.aWeight);
    const bWeight = f32x4.splat(target.bWeight);
    const perA = f32x4.splat(1 / target.aWeight);
    const perB = f32x4.splat(1 / target.bWeight);
    const perBoth = f32x4.splat(1 / (target.aWeight + target.bWeight));
    const contrast = f32x4.splat(target.contrast);
    const aPart = f32x4.mul(aWeight, perBoth);
    const spread = f32x4.mul(contrast, perBoth);
    const aFromFg = distance(fgL, fgU, fgV, a);
    const bFromFg = distance(fgL, fgU, fgV, b);
    const aInFg = joining(aFromFg, perFg, perA);
    const bInFg = joining(bFromFg, perFg, perB);
    const allInFg = joining(distanceOfMean(aFromFg, bFromFg, aPart, spread), perFg, perBoth);
    const aFromBg = distance(bgL, bgU, bgV, a);
    const bFromBg = distance(bgL, bgU, bgV, b);
    const aInBg = joining(aFromBg, perBg, perA);
    const bInBg = joining(bFromBg, perBg, perB);
    const allInBg = joining(distanceOfMean(aFromBg, bFromBg, aPart, spread), perBg, perBoth);
    const leak = f32x4.mul(allInBg, f32x4.splat(LEAK));
    const space = f32x4.add(cost, f32x4.add(spacePrice, contrast));
    const full = f32x4.add(cost, blockPrice);
    let block = full;
    let inverted = full;
    if (shapesVary) {
      // A mosaic is one byte longer than a block, and most eighths can be drawn only one way round.
      block = f32x4.add(full, f32x4.splat(lambda * f32(target.shape >= FIRST_SEXTANT)));
      inverted = f32x4.add(block, f32x4.splat(NEVER * f32(utf8(inverse(target.shape)) === 0)));
    }

    let keep = offer(cost, f32x4.add(skipPrice, f32x4.splat(target.stale)), 0);
    keep = i32x4.min_s(keep, offer(space, allInBg, DRAWN));
    keep = i32x4.min_s(keep, offer(full, f32x4.add(f32x4.add(allInFg, leak), contrast), DRAWN | A_IN_FG | B_IN_FG));
    keep = i32x4.min_s(keep, offer(block, f32x4.add(aInFg, bInBg), DRAWN | A_IN_FG));
    keep = i32x4.min_s(keep, offer(inverted, f32x4.add(bInFg, aInBg), DRAWN | B_IN_FG));

    const recolored = f32x4.add(block, colorPrice);
    const recoloredInverted = f32x4.add(inverted, colorPrice);
    let change = offer(space, colorPrice, DRAWN | NEW_BG);
    change = i32x4.min_s(change, offer(recolored, aInFg, DRAWN | NEW_BG | A_IN_FG));
    change = i32x4.min_s(change, offer(recoloredInverted, bInFg, DRAWN | NEW_BG | B_IN_FG));
    change = i32x4.min_s(change, offer(recolored, bInBg, DRAWN | NEW_FG | A_IN_FG));
    change = i32x4.min_s(change, offer(recoloredInverted, aInBg, DRAWN | NEW_FG | B_IN_FG));
    change = i32x4.min_s(change, offer(block, bothPrice, DRAWN | NEW_FG | NEW_BG | A_IN_FG));
    change = least(change);

    const moves = v128.bitselect(i32x4.min_s(change, keep), keep, i32x4.eq(keep, greatest(keep)));
    v128.store(trail.start + 16 * index, moves);
    cost = f32x4.sub(moves, least(moves));

    // Each lane takes over the pens of the path that it continues: bytes 4p to 4p + 3 of lane p.
    const parents = i32x4.shr_u(i32x4.shl(moves, 30 - LANE_SHIFT), 30);
    const from = i32x4.add(i32x4.mul(parents, i32x4.splat(0x04040404)), i32x4.splat(0x03020100));
    const drawn = has(moves, DRAWN);
    const justLeft = f32x4.eq(v128.swizzle(skipPrice, from), jumpPrice);
    skipPrice = v128.bitselect(jumpPrice, v128.and(spacePrice, justLeft), drawn);

    const aToFg = v128.and(aWeight, has(moves, A_IN_FG));
    const bToFg = v128.and(bWeight, has(moves, B_IN_FG));
    fgN = f32x4.add(v128.andnot(v128.swizzle(fgN, from), has(moves, NEW_FG)), f32x4.add(aToFg, bToFg));
    perFg = f32x4.div(f32x4.splat(1), fgN);
    let aShare = f32x4.mul(aToFg, perFg);
    let bShare = f32x4.mul(bToFg, perFg);
    fgL = pull(v128.swizzle(fgL, from), axis(a, 0), aShare, axis(b, 0), bShare);
    fgU = pull(v128.swizzle(fgU, from), axis(a, 1), aShare, axis(b, 1), bShare);
    fgV = pull(v128.swizzle(fgV, from), axis(a, 2), aShare, axis(b, 2), bShare);

    const aToBg = v128.and(f32x4.sub(aWeight, aToFg), drawn);
    const bToBg = v128.and(f32x4.sub(bWeight, bToFg), drawn);
    bgN = f32x4.add(v128.andnot(v128.swizzle(bgN, from), has(moves, NEW_BG)), f32x4.add(aToBg, bToBg));
    perBg = f32x4.div(f32x4.splat(1), bgN);
    aShare = f32x4.mul(aToBg, perBg);
    bShare = f32x4.mul(bToBg, perBg);
    bgL = pull(v128.swizzle(bgL, from), axis(a, 0), aShare, axis(b, 0), bShare);
    bgU = pull(v128.swizzle(bgU, from), axis(a, 1), aShare, axis(b, 1), bShare);
    bgV = pull(v128.swizzle(bgV, from), axis(a, 2), aShare, axis(b, 2), bShare);
  }
  return ctz(i32x4.bitmask(i32x4.eq(cost, least(cost))));
}

/** Plans the frame from its targets, and returns how many cells it draws. */
export function search(canvas: Canvas, lambda: f32): u32 {
  trail.reserve(16 * canvas.count);
  steps.reserve(4 * canvas.count);
  let lane = advance(canvas, lambda);
  let count: u32 = 0;
  for (let index = i32(canvas.count) - 1; index >= 0; index--) {
    const move = load<u32>(trail.start + 16 * index + 4 * lane) & MOVE_BITS;
    // Every step is written and only some are counted, since a branch here could not be predicted.
    store<u32>(steps.start + 4 * count, (index << CELL_SHIFT) | move);
    count += u32((move & DRAWN) !== 0);
    lane = move >> LANE_SHIFT;
  }
  return count;
}

/** A cell that the plan draws, counted from the last: its move, and from `CELL_SHIFT` up its index. */
export function stepAt(fromLast: u32): u32 {
  return load<u32>(steps.start + 4 * fromLast);
}
