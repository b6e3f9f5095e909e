// The glyphs, by number.
//   0, 1        A space and a full block.
//   2 to 41     Two for each of twenty regions of a cell: the block that inks the region, and the one that inks the rest.
//               Regions 0-6 are the lower 1/8 to 7/8, 7 is a diagonal, 8-14 are the left 1/8 to 7/8, 15 is unused,
//               and 16-19 are the quarters.
//   128 to 511  Mosaics of 2x3 and 2x4 parts. The low bits are the inked parts: 0-3 up the left, 4-7 up the right.
//   512 and on  Tints, which the eye takes for an even mix of the two colours: shades, and then letters.
export const SPACE: u32 = 0;
export const FULL: u32 = 1;
export const FIRST_BLOCK: u32 = 2;
export const LOWER: u32 = 8;
export const UPPER: u32 = 9;
export const FIRST_SEXTANT: u32 = 128;
export const FIRST_OCTANT: u32 = 256;
export const FIRST_SHADE: u32 = 512;
export const FIRST_LETTER: u32 = 515;
const GLYPH_COUNT: u32 = 524;

export const REGIONS: u32 = 20;

/** In many fonts a full block falls short of its cell, and this much of the background's error shows around it. */
export const LEAK: f32 = 0.1;

// A question mark stands for a block that Unicode lacks.
const BLOCKS = ' █▁?▂?▃?▄▀▅?▆?▇▔▚▞▏?▎?▍?▌▐▋?▊?▉▕??▘▟▝▙▖▜▗▛';
const TINTS = '░▒▓.:-=+*#%@';
const TINT_INKS = memory.data<f32>([
  0.25, 0.5, 0.75,
  // No letter covers even half its cell, so theirs are shares of the boldest, bunched low to keep shadows readable.
  0.07, 0.14, 0.22, 0.32, 0.43, 0.55, 0.69, 0.84, 1,
]);
// Unicode numbers its mosaics by their parts, in reading order, but leaves out those that it has elsewhere. These are
// the ones left out, each as its parts and then its code point.
const OLDER_SEXTANTS = memory.data<u32>([0, 0x20, 21, 0x258c, 42, 0x2590, 63, 0x2588]);
const OLDER_OCTANTS = memory.data<u32>([
  0, 0x20, 1, 0x1cea8, 2, 0x1ceab, 3, 0x1fb82, 5, 0x2598, 10, 0x259d, 15, 0x2580, 20, 0x1fbe6, 40, 0x1fbe7, 63, 0x1fb85,
  64, 0x1cea3, 80, 0x2596, 85, 0x258c, 90, 0x259e, 95, 0x259b, 128, 0x1cea0, 160, 0x2597, 165, 0x259a, 170, 0x2590, 175,
  0x259c, 192, 0x2582, 240, 0x2584, 245, 0x2599, 250, 0x259f, 252, 0x2586, 255, 0x2588,
]);
// By quarters of foreground: a space, the three shades, a full block.
const EVEN_GLYPHS = memory.data<u32>([SPACE, FIRST_SHADE, FIRST_SHADE + 1, FIRST_SHADE + 2, FULL]);

const texts = memory.data(4 * GLYPH_COUNT);
const inks = memory.data(4 * GLYPH_COUNT);

function define(glyph: u32, point: u32, share: f32): void {
  const tail = 0x808080 | ((point >> 12) & 63) | (((point >> 6) & 63) << 8) | ((point & 63) << 16);
  store<u32>(texts + 4 * glyph, point < 128 ? point : point < 0x10000 ? tail | 0xe0 : (tail << 8) | 0xf0);
  store<f32>(inks + 4 * glyph, share);
}

function defineMosaics(first: u32, down: u32, firstPoint: u32, older: usize): void {
  for (let parts: u32 = 0, point = firstPoint; parts < 1 << (2 * down); parts++) {
    let glyph = first;
    for (let part: u32 = 0; part < down * 2; part++)
      glyph |= ((parts >> part) & 1) << (4 * (part & 1) + down - 1 - (part >> 1));
    const isOlder = parts === load<u32>(older);
    define(glyph, isOlder ? load<u32>(older, 4) : point++, f32(popcnt(parts)) / f32(down * 2));
    if (isOlder) older += 8;
  }
}

/** The share of a cell that a region covers. */
function regionArea(region: u32): f32 {
  return region >= 16 ? 0.25 : (region & 7) === 7 ? 0.5 : f32((region & 7) + 1) / 8;
}

for (let glyph: u32 = 0; glyph < FIRST_BLOCK + 2 * REGIONS; glyph++) {
  const area = glyph < FIRST_BLOCK ? <f32>0 : regionArea((glyph - FIRST_BLOCK) >> 1);
  const point = BLOCKS.charCodeAt(glyph);
  define(glyph, point === 0x3f ? 0 : point, glyph & 1 ? 1 - area : area);
}
for (let i = 0; i < TINTS.length; i++) define(FIRST_SHADE + i, TINTS.charCodeAt(i), load<f32>(TINT_INKS + 4 * i));
defineMosaics(FIRST_SEXTANT, 3, 0x1fb00, OLDER_SEXTANTS);
defineMosaics(FIRST_OCTANT, 4, 0x1cd00, OLDER_OCTANTS);

/** A glyph's bytes in UTF-8, lowest first, or 0 if Unicode lacks it. */
export function utf8(glyph: u32): u32 {
  return load<u32>(texts + 4 * glyph);
}

/** The cp437 set draws only the halves, the full block and the shades. */
export function cp437Byte(glyph: u32): u32 {
  if (glyph >= FIRST_SHADE) return 0xb0 + glyph - FIRST_SHADE;
  return glyph === SPACE ? 0x20 : glyph === FULL ? 0xdb : glyph === LOWER ? 0xdc : 0xdf;
}

/** The foreground's share in a glyph. */
export function ink(glyph: u32): f32 {
  return load<f32>(inks + 4 * glyph);
}

/** The block or mosaic that inks the rest of the cell. Unicode may lack it. */
export function inverse(glyph: u32): u32 {
  return glyph ^ select<u32>(1, select<u32>(0x77, 0xff, glyph < FIRST_OCTANT), glyph < FIRST_SEXTANT);
}

/**
 * The even block or shade nearest to a share of foreground. At some font sizes xterm draws every `medium` shade in one
 * colour, so it is for palettes that cannot do without.
 */
export function shadeFor(share: f32, medium: bool): u32 {
  const quarters = min(4, max(0, i32(share * 4 + 0.5)));
  return load<u32>(EVEN_GLYPHS + 4 * select(quarters, select(1, 3, share < 0.5), medium || quarters !== 2));
}

export function letterFor(share: f32): u32 {
  let glyph = SPACE;
  for (let next = FIRST_LETTER; next < GLYPH_COUNT && share * 2 > ink(glyph) + ink(next); next++) glyph = next;
  return glyph;
}
