// The shapes of Unicode's blocks and mosaics, on a grid that is fine enough for eighths and thirds of a cell.
export const GRID = { across: 8, down: 24 };

/**
 * @typedef {object} BlockShape
 * @property {number[]} rows The ink in each row of the grid. Bit 0 is the leftmost point.
 * @property {number} across The fewest pixels across a cell that can draw it.
 * @property {number} down The same, down a cell.
 */

/**
 * By code point.
 * @type {Map<number, BlockShape>}
 */
export const BLOCK_SHAPES = new Map();
const defined = new Set();

/**
 * Does nothing and returns false if another character has the same shape.
 * @type {(point: number, across: number, down: number, inked: (x: number, y: number) => unknown) => boolean}
 */
function define(point, across, down, inked) {
  const rows = Array.from({ length: GRID.down }, (_, y) => {
    let bits = 0;
    for (let x = 0; x < GRID.across; x++) {
      if (inked(Math.floor((x * across) / GRID.across), Math.floor((y * down) / GRID.down))) bits |= 1 << x;
    }
    return bits;
  });
  if (defined.has(rows.join())) return false;
  defined.add(rows.join());
  BLOCK_SHAPES.set(point, { rows, across, down });
  return true;
}

/**
 * A mosaic has two columns, and `parts` has a bit for each inked part, in reading order.
 * @type {(point: number, down: number, parts: number) => boolean}
 */
function defineMosaic(point, down, parts) {
  return define(point, 2, down, (x, y) => (parts >> (2 * y + x)) & 1);
}

for (const [parts, glyph] of [...' ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█'].entries()) defineMosaic(glyph.charCodeAt(0), 2, parts);
for (let eighths = 1; eighths < 8; eighths++) {
  define(0x2580 + eighths, 1, 8, (_, y) => y >= 8 - eighths);
  define(0x2590 - eighths, 8, 1, (x) => x < eighths);
}
define(0x2594, 1, 8, (_, y) => y === 0);
define(0x2595, 8, 1, (x) => x === 7);

// Unicode numbers its sextants and octants by their parts, but leaves out the shapes that it has elsewhere.
const ELSEWHERE = {
  1: 0x1cea8,
  2: 0x1ceab,
  3: 0x1fb82,
  20: 0x1fbe6,
  40: 0x1fbe7,
  63: 0x1fb85,
  64: 0x1cea3,
  128: 0x1cea0,
};
for (const [parts, point] of Object.entries(ELSEWHERE)) defineMosaic(point, 4, Number(parts));
for (let parts = 0, point = 0x1fb00; parts < 64; parts++) if (defineMosaic(point, 3, parts)) point++;
for (let parts = 0, point = 0x1cd00; parts < 256; parts++) if (defineMosaic(point, 4, parts)) point++;
