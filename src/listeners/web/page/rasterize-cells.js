/** @import { IBufferCell, Terminal } from './xterm.js' */
/** @import { BlockShape } from './block-shapes.js' */
import { BLOCK_SHAPES, GRID } from './block-shapes.js';

/**
 * @typedef {{ gap: number, cols: number, text: string, color: number, bold: boolean }} Run
 *   Text in one pen, `gap` columns after the run before it.
 * @typedef {{ blocks: ImageData, cols: number, rows: Run[][] }} Snapshot A screen's pixels, and the text over them.
 * @typedef {{ shape: BlockShape | undefined, color: number, ground: number }} DrawnCell
 */

// Colours are 0xRRGGBB.
const DEFAULT_FOREGROUND = 0xe5e5e5;
// This is black, with a bit above it that marks it as clear, so that an image shows through.
const DEFAULT_BACKGROUND = 0x1000000;
const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];
const PALETTE = [
  ...[0x000000, 0xcd0000, 0x00cd00, 0xcdcd00, 0x0000ee, 0xcd00cd, 0x00cdcd, 0xe5e5e5],
  ...[0x7f7f7f, 0xff0000, 0x00ff00, 0xffff00, 0x5c5cff, 0xff00ff, 0x00ffff, 0xffffff],
  ...CUBE_LEVELS.flatMap((r) => CUBE_LEVELS.flatMap((g) => CUBE_LEVELS.map((b) => (r << 16) | (g << 8) | b))),
  ...Array.from({ length: 24 }, (_, step) => (8 + 10 * step) * 0x010101),
];

// Latin, Greek and Cyrillic come before it.
const FIRST_FOREIGN_CODE = 0x500;

// Each shade's share of the foreground colour.
const SHADES = new Map(Array.from('░▒▓', (glyph, index) => [glyph.charCodeAt(0), (index + 1) / 4]));

/** @type {(from: number, to: number, share: number) => number} */
function mix(from, to, share) {
  let color = 0;
  for (let shift = 0; shift < 24; shift += 8) {
    color |= Math.round(((from >> shift) & 255) * (1 - share) + ((to >> shift) & 255) * share) << shift;
  }
  return color;
}

/** @param {IBufferCell} cell */
function foregroundOf(cell) {
  return cell.isFgRGB() ? cell.getFgColor() : (PALETTE[cell.getFgColor()] ?? DEFAULT_FOREGROUND);
}

/** @param {IBufferCell} cell */
function backgroundOf(cell) {
  return cell.isBgRGB() ? cell.getBgColor() : (PALETTE[cell.getBgColor()] ?? DEFAULT_BACKGROUND);
}

/** Gathers one row's letters into runs. */
class RowOfText {
  /** @type {Run[]} */
  runs = [];
  #end = 0;
  #joinable = false;

  /** @type {(col: number, cell: IBufferCell, color: number) => void} */
  add(col, cell, color) {
    const [text, cols, bold, gap] = [cell.getChars(), cell.getWidth(), cell.isBold() !== 0, col - this.#end];
    const last = this.runs.at(-1);
    // Another script's letters come from another font, of other widths, so each is placed by itself.
    const joinable = cell.getCode() < FIRST_FOREIGN_CODE;
    if (last && joinable && this.#joinable && gap <= 1 && last.color === color && last.bold === bold) {
      last.text += gap ? ` ${text}` : text;
      last.cols += gap + cols;
    } else {
      // A space that a reader of the text would miss takes the last column of the gap.
      const lead = last && gap > 0 ? 1 : 0;
      this.runs.push({ gap: gap - lead, cols: cols + lead, text: lead ? ` ${text}` : text, color, bold });
    }
    this.#end = col + cols;
    this.#joinable = joinable;
  }
}

/**
 * A pixel, as it lies in memory on a little-endian machine.
 * @param {number} color
 */
function pixelOf(color) {
  if (color === DEFAULT_BACKGROUND) return 0;
  return 0xff000000 | ((color & 255) << 16) | (color & 0xff00) | (color >> 16);
}

/**
 * Gives each cell no more pixels than the screen's shapes need, since half blocks need only a few.
 * @type {(cells: DrawnCell[], cols: number) => ImageData}
 */
function drawCells(cells, cols) {
  let [across, down] = [2, 2];
  for (const { shape } of cells) {
    if (!shape) continue;
    across = Math.max(across, shape.across);
    if (down % shape.down !== 0) down = shape.down % down === 0 ? shape.down : GRID.down;
  }
  const image = new ImageData(cols * across, (cells.length / cols) * down);
  const pixels = new Int32Array(image.data.buffer);
  const [width, stepX, stepY] = [image.width, GRID.across / across, GRID.down / down];
  cells.forEach(({ shape, color, ground }, index) => {
    const [ink, paper] = [pixelOf(color), pixelOf(ground)];
    let at = Math.floor(index / cols) * down * width + (index % cols) * across;
    for (let y = 0; y < down; y++, at += width) {
      const bits = shape?.rows[y * stepY] ?? 0;
      for (let x = 0; x < across; x++) pixels[at + x] = paper ^ ((ink ^ paper) & -((bits >> (x * stepX)) & 1));
    }
  });
  return image;
}

/**
 * Reads a terminal's screen. Block glyphs become pixels, since a font's blocks never quite meet.
 * @param {Terminal} terminal
 * @returns {Snapshot}
 */
export function takeSnapshot({ cols, rows, buffer: { active } }) {
  /** @type {DrawnCell[]} */
  const cells = [];
  const cell = active.getNullCell();
  /** @param {number} row */
  const readRow = (row) => {
    const line = active.getLine(active.baseY + row);
    const text = new RowOfText();
    for (let col = 0; col < cols; col++) {
      line?.getCell(col, cell);
      const color = cell.isInverse() ? backgroundOf(cell) : foregroundOf(cell);
      let ground = cell.isInverse() ? foregroundOf(cell) : backgroundOf(cell);
      const shape = BLOCK_SHAPES.get(cell.getCode());
      if (!shape && cell.getCode() !== 0) {
        const shade = SHADES.get(cell.getCode());
        if (shade) ground = mix(ground, color, shade);
        else text.add(col, cell, color & 0xffffff);
      }
      cells.push({ shape, color, ground });
    }
    return text.runs;
  };
  const runs = Array.from({ length: rows }, (_, row) => readRow(row));
  return { blocks: drawCells(cells, cols), cols, rows: runs };
}
