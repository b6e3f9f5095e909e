// A colour has two forms.
//   A word, as a pen holds it: bits 0-7 blue, 8-15 green, 16-23 red, 24-31 palette index (0 for plain RGB).
//   A tone, for measuring: four floats, lightness, orange-blue, green-purple and 0. The axes are RGB's, turned and
//   then stretched, so tones can be averaged and their squared distance is the error that the encoder minimises.

// Wrong hues stand out more than wrong lightness, green or purple in a face most of all.
const ORANGE_BLUE_STRETCH: f32 = 1.25;
const GREEN_PURPLE_STRETCH: f32 = 1.8;

/** The length of the lightness axis per level of grey. */
export const LIGHT_PER_LEVEL: f32 = 1.7320508;
export const LIGHT: f32 = 1 / LIGHT_PER_LEVEL;
export const ORANGE: f32 = ORANGE_BLUE_STRETCH * f32(Math.SQRT1_2);
export const PURPLE: f32 = GREEN_PURPLE_STRETCH * 0.40824829;

// These are the weights of Rec. 709.
export const LUMA_RED: f32 = 0.2126;
export const LUMA_GREEN: f32 = 0.7152;
export const LUMA_BLUE: f32 = 0.0722;

export const BLACK: u32 = 0;
export const WHITE: u32 = 0xffffff;

/** The sum of three vectors, each times one of the first three lanes of `axes`. */
export function combine(axes: v128, first: v128, second: v128, third: v128): v128 {
  const a = f32x4.mul(v128.shuffle<f32>(axes, axes, 0, 0, 0, 0), first);
  const b = f32x4.mul(v128.shuffle<f32>(axes, axes, 1, 1, 1, 1), second);
  const c = f32x4.mul(v128.shuffle<f32>(axes, axes, 2, 2, 2, 2), third);
  return f32x4.add(f32x4.add(a, b), c);
}

/** From four floats: red, green, blue, and one that is ignored. */
export function toneOfRgb(rgb: v128): v128 {
  return combine(
    rgb,
    f32x4(LIGHT, ORANGE, PURPLE, 0),
    f32x4(LIGHT, 0, -2 * PURPLE, 0),
    f32x4(LIGHT, -ORANGE, PURPLE, 0),
  );
}

/** The grey that looks as bright. */
export function greyToneOfRgb(rgb: v128): v128 {
  const luma = combine(rgb, f32x4(LUMA_RED, 0, 0, 0), f32x4(LUMA_GREEN, 0, 0, 0), f32x4(LUMA_BLUE, 0, 0, 0));
  return times(luma, LIGHT_PER_LEVEL);
}

export function toneOfWord(word: u32): v128 {
  const bytes = i32x4.splat(word);
  const lanes = v128.swizzle(bytes, i8x16(2, -1, -1, -1, 1, -1, -1, -1, 0, -1, -1, -1, -1, -1, -1, -1));
  return toneOfRgb(f32x4.convert_i32x4_s(lanes));
}

/** The nearest word in plain RGB. */
export function wordOfTone(tone: v128): u32 {
  const rgb = combine(
    tone,
    f32x4(LIGHT, LIGHT, LIGHT, 0),
    f32x4(1 / (2 * ORANGE), 0, -1 / (2 * ORANGE), 0),
    f32x4(1 / (6 * PURPLE), -2 / (6 * PURPLE), 1 / (6 * PURPLE), 0),
  );
  const whole = i32x4.trunc_sat_f32x4_s(f32x4.add(rgb, f32x4.splat(0.5)));
  const shorts = i16x8.narrow_i32x4_s(whole, whole);
  return bswap<u32>(i32x4.extract_lane(i8x16.narrow_i16x8_u(shorts, shorts), 0)) >> 8;
}

export function channel(word: u32, shift: u32): u32 {
  return (word >> shift) & 255;
}

export function lightness(tone: v128): f32 {
  return f32x4.extract_lane(tone, 0);
}

/** How bright a tone looks, on the scale of `lightness`. Yellow looks lighter than its lightness, and blue darker. */
export function luma(tone: v128): f32 {
  const orange = (LIGHT_PER_LEVEL * (LUMA_RED - LUMA_BLUE)) / (2 * ORANGE);
  const purple = (LIGHT_PER_LEVEL * (LUMA_RED - 2 * LUMA_GREEN + LUMA_BLUE)) / (6 * PURPLE);
  return dot(tone, f32x4(1, orange, purple, 0));
}

export function times(tone: v128, factor: f32): v128 {
  return f32x4.mul(tone, f32x4.splat(factor));
}

/** The tone that lies `share` of the way from one to another. */
export function blend(from: v128, to: v128, share: f32): v128 {
  return f32x4.add(from, times(f32x4.sub(to, from), share));
}

export function sumOf(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 2, 3));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

export function dot(a: v128, b: v128): f32 {
  return sumOf(f32x4.mul(a, b));
}

/** As `error`, but summed over plain red, green and blue. */
export function rgbError(a: v128, b: v128): f32 {
  const gap = f32x4.mul(f32x4.sub(a, b), f32x4(1, 1 / ORANGE_BLUE_STRETCH, 1 / GREEN_PURPLE_STRETCH, 0));
  return dot(gap, gap);
}

export function error(a: v128, b: v128): f32 {
  const gap = f32x4.sub(a, b);
  return dot(gap, gap);
}
