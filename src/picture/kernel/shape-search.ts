// Finds the block or mosaic that best follows the detail of the cell that was measured last.
//
// Take a glyph that inks a share n of the cell, where the film's tones, less their mean, sum to S. Its best colours lie
// S / n and -S / (1 - n) from the mean, and then its gain over an even cell is |S|² / (n (1 - n)) of squared error.
// In any colours, its error is the cell's variance + n |mean - fg|² + (1 - n) |mean - bg|² - 2 S·(fg - bg).
import { Canvas, COLORS_16 } from './canvas';
import { GROUP_BYTES, partSums, regionSums } from './cell-detail';
import { dot, times } from './color';
import { FIRST_BLOCK, FIRST_OCTANT, FIRST_SEXTANT, ink, inverse, LOWER, REGIONS, utf8 } from './glyphs';

// A block's number is hidden in its gain's lowest bits. Positive floats sort as integers do, so one `max` picks both.
const GLYPH_BITS: u32 = 63;

// For each region there are these three numbers, in three lists.
const LIST_BYTES: u32 = 4 * REGIONS;
/** 1 / (n (1 - n)), or 0 if the set has no such block. */
const spreads = memory.data(LIST_BYTES, 16);
/** The block that inks it, or else one that the set has. */
const blocks = memory.data(LIST_BYTES, 16);
/** The least lightness of S at which the block can be used. */
const leastLights = memory.data(LIST_BYTES, 16);

/** The first of the set's mosaics, or 0. */
let mosaics: u32 = 0;
/** The share of a cell that each part in one column of a mosaic covers. */
let areas = f32x4.splat(0);

export function planShapes(canvas: Canvas): void {
  mosaics = canvas.down === 3 ? FIRST_SEXTANT : canvas.down === 4 ? FIRST_OCTANT : 0;
  areas = canvas.down === 3 ? f32x4(1 / 6.0, 1 / 6.0, 1 / 6.0, 0) : f32x4.splat(0.125);
  for (let region: u32 = 0; region < REGIONS; region++) {
    const block = FIRST_BLOCK + 2 * region;
    const share = ink(block);
    const usable = utf8(block) !== 0 && (canvas.eighths || region >= 16 || share === 0.5);
    // With few colours the backgrounds are dark, so a block that has no inverse can ink only the lighter part.
    const inksLight = canvas.colors >= COLORS_16 && utf8(inverse(block)) === 0;
    store<f32>(spreads + 4 * region, usable ? 1 / (share * (1 - share)) : 0);
    store<u32>(blocks + 4 * region, usable ? block : LOWER);
    store<f32>(leastLights + 4 * region, inksLight ? 0 : -Infinity);
  }
}

function greatest(lanes: v128): i32 {
  const pairs = i32x4.max_s(lanes, v128.shuffle<i32>(lanes, lanes, 2, 3, 0, 1));
  return i32x4.extract_lane(i32x4.max_s(pairs, v128.shuffle<i32>(pairs, pairs, 1, 0, 3, 2)), 0);
}

function total(lanes: v128): f32 {
  return dot(lanes, f32x4.splat(1));
}

/** |S|² for each sum of a group. */
function squares(group: usize): v128 {
  const l = v128.load(group);
  const u = v128.load(group, 16);
  const v = v128.load(group, 32);
  return f32x4.add(f32x4.add(f32x4.mul(l, l), f32x4.mul(u, u)), f32x4.mul(v, v));
}

/** S·tone for each sum of a group. */
function along(group: usize, tone: v128): v128 {
  const l = f32x4.mul(v128.load(group), v128.shuffle<f32>(tone, tone, 0, 0, 0, 0));
  const u = f32x4.mul(v128.load(group, 16), v128.shuffle<f32>(tone, tone, 1, 1, 1, 1));
  return f32x4.add(f32x4.add(l, u), f32x4.mul(v128.load(group, 32), v128.shuffle<f32>(tone, tone, 2, 2, 2, 2)));
}

/** One of the sums in a run of groups, as a tone. */
function sumAt(groups: usize, index: u32): v128 {
  const at = groups + (index >> 2) * GROUP_BYTES + 4 * (index & 3);
  return v128.load32_lane(at, v128.load32_lane(at, v128.load32_zero(at), 1, 16), 2, 32);
}

function inkedParts(at: usize, left: v128, right: v128): v128 {
  return f32x4.add(v128.and(v128.load(at), left), v128.and(v128.load(at, GROUP_BYTES), right));
}

/** S for a space, a block or one of the set's mosaics. */
export function inkSum(glyph: u32): v128 {
  if (glyph < FIRST_SEXTANT) {
    const region = select(REGIONS, (glyph - FIRST_BLOCK) >> 1, glyph < FIRST_BLOCK);
    return v128.xor(sumAt(regionSums, region), i32x4.splat(glyph << 31));
  }
  const bits = i32x4(1, 2, 4, 8);
  const left = i32x4.eq(v128.and(i32x4.splat(glyph), bits), bits);
  const right = i32x4.eq(v128.and(i32x4.splat((glyph - mosaics) >> 4), bits), bits);
  const l = inkedParts(partSums, left, right);
  const u = inkedParts(partSums + 16, left, right);
  const v = inkedParts(partSums + 32, left, right);
  const lu = f32x4.add(v128.shuffle<f32>(l, u, 0, 4, 1, 5), v128.shuffle<f32>(l, u, 2, 6, 3, 7));
  const none = f32x4.splat(0);
  const v0 = f32x4.add(v128.shuffle<f32>(v, none, 0, 4, 1, 5), v128.shuffle<f32>(v, none, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<u64>(lu, v0, 0, 2), v128.shuffle<u64>(lu, v0, 1, 3));
}

/** The mosaic of the parts that lie further along a line than `threshold`. */
function partsBeyond(line: v128, threshold: f32): u32 {
  const bound = times(areas, threshold);
  const left = i32x4.bitmask(f32x4.gt(along(partSums, line), bound));
  return mosaics + left + 16 * i32x4.bitmask(f32x4.gt(along(partSums + GROUP_BYTES, line), bound));
}

/**
 * A mosaic that gains more than `toBeat`, or 0. There are too many to try them all, so the parts are divided along
 * the line from the mean to the oddest part, and then once more, between the two colours that this gives.
 */
function betterMosaic(toBeat: f32): u32 {
  const left = squares(partSums);
  const right = squares(partSums + GROUP_BYTES);
  // No mosaic can gain more than a colour for each part would.
  if (total(f32x4.add(left, right)) <= toBeat * f32x4.extract_lane(areas, 0)) return 0;
  const most = i32x4.splat(greatest(i32x4.max_s(left, right)));
  const oddest = ctz(i32x4.bitmask(i32x4.eq(left, most)) | (i32x4.bitmask(i32x4.eq(right, most)) << 4));
  let mosaic = partsBeyond(sumAt(partSums, oddest), 0);
  let sum = inkSum(mosaic);
  let share = ink(mosaic);
  mosaic = partsBeyond(times(sum, share * (1 - share)), dot(sum, sum) * (0.5 - share));
  sum = inkSum(mosaic);
  share = ink(mosaic);
  return share > 0 && share < 1 && dot(sum, sum) > toBeat * share * (1 - share) ? mosaic : 0;
}

function taggedGains(group: u32): v128 {
  const sums = regionSums + group * GROUP_BYTES;
  const gains = f32x4.mul(squares(sums), v128.load(spreads + 16 * group));
  const allowed = v128.and(gains, f32x4.gt(v128.load(sums), v128.load(leastLights + 16 * group)));
  return v128.or(v128.and(allowed, i32x4.splat(~GLYPH_BITS)), v128.load(blocks + 16 * group));
}

/** The glyph that gains most. A mosaic is one byte longer than a block, so it must gain `bytePrice` more. */
export function bestShape(bytePrice: f32): u32 {
  const down = i32x4.max_s(taggedGains(0), taggedGains(1));
  const across = i32x4.max_s(taggedGains(2), taggedGains(3));
  const block = greatest(i32x4.max_s(i32x4.max_s(down, across), taggedGains(4)));
  const mosaic = mosaics ? betterMosaic(reinterpret<f32>(block & ~GLYPH_BITS) + bytePrice) : 0;
  return mosaic ? mosaic : block & GLYPH_BITS;
}
