// Glyphs 0 to 15 are blocks, with a bit for each quarter in the foreground colour: 1 upper left, 2 upper right,
// 4 lower left, 8 lower right. The rest are tints, which the eye takes for an even mix of the two colours.
export const SPACE: u32 = 0;
export const UPPER: u32 = 3;
export const FULL: u32 = 15;
export const FIRST_SHADE: u32 = 16;
export const FIRST_LETTER: u32 = 19;
const GLYPH_COUNT: u32 = 28;

/** In many fonts a full block falls short of its cell, and this much of the background's error shows around it. */
export const LEAK: f32 = 0.1;

const CODE_POINTS = memory.data<u16>([
  // space ▘ ▝ ▀ ▖ ▌ ▞ ▛ ▗ ▚ ▐ ▜ ▄ ▙ ▟ █
  0x20, 0x2598, 0x259d, 0x2580, 0x2596, 0x258c, 0x259e, 0x259b, 0x2597, 0x259a, 0x2590, 0x259c, 0x2584, 0x2599, 0x259f,
  0x2588,
  // ░ ▒ ▓
  0x2591, 0x2592, 0x2593,
  // . : - = + * # % @
  0x2e, 0x3a, 0x2d, 0x3d, 0x2b, 0x2a, 0x23, 0x25, 0x40,
]);

// The halves, the full block and the shades: all that the cp437 set draws.
const CP437_BYTES = memory.data<u8>([0x20, 0, 0, 0xdf, 0, 0, 0, 0, 0, 0, 0, 0, 0xdc, 0, 0, 0xdb, 0xb0, 0xb1, 0xb2]);

const INKS = memory.data<f32>([
  // The blocks and the shades.
  0, 0.25, 0.25, 0.5, 0.25, 0.5, 0.5, 0.75, 0.25, 0.5, 0.5, 0.75, 0.5, 0.75, 0.75, 1, 0.25, 0.5, 0.75,
  // No letter covers even half its cell, so theirs are shares of the boldest, bunched low to keep shadows readable.
  0.07, 0.14, 0.22, 0.32, 0.43, 0.55, 0.69, 0.84, 1,
]);
// By quarters of foreground: a space, the three shades, a full block.
const EVEN_GLYPHS = memory.data<u8>([0, 16, 17, 18, 15]);

export function codePoint(glyph: u32): u32 {
  return load<u16>(CODE_POINTS + 2 * glyph);
}

export function cp437Byte(glyph: u32): u32 {
  return load<u8>(CP437_BYTES + glyph);
}

/** The foreground's share in a glyph. */
export function ink(glyph: u32): f32 {
  return load<f32>(INKS + 4 * glyph);
}

/**
 * The even block or shade nearest to a share of foreground. At some font sizes xterm draws every `medium` shade in one
 * colour, so it is for palettes that cannot do without.
 */
export function shadeFor(share: f32, medium: bool): u32 {
  const quarters = min(4, max(0, i32(share * 4 + 0.5)));
  return load<u8>(EVEN_GLYPHS + select(quarters, select(1, 3, share < 0.5), medium || quarters !== 2));
}

export function letterFor(share: f32): u32 {
  let glyph = SPACE;
  for (let next = FIRST_LETTER; next < GLYPH_COUNT && share * 2 > ink(glyph) + ink(next); next++) glyph = next;
  return glyph;
}
