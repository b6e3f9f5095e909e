/** @import { IBufferCell, Terminal } from './xterm.js' */

/**
 * @typedef {{ gap: number, cols: number, text: string, color: number, bold: boolean }} Run
 *   Text in one pen, `gap` columns after the run before it.
 * @typedef {{ blocks: ImageData, rows: Run[][] }} Snapshot A screen: 2x2 pixels a cell, and the text over them.
 */

// Colours are 0xRRGGBB.
const DEFAULT_FOREGROUND = 0xe5e5e5;
const DEFAULT_BACKGROUND = 0x000000;
const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];
const PALETTE = [
  ...[0x000000, 0xcd0000, 0x00cd00, 0xcdcd00, 0x0000ee, 0xcd00cd, 0x00cdcd, 0xe5e5e5],
  ...[0x7f7f7f, 0xff0000, 0x00ff00, 0xffff00, 0x5c5cff, 0xff00ff, 0x00ffff, 0xffffff],
  ...CUBE_LEVELS.flatMap((r) => CUBE_LEVELS.flatMap((g) => CUBE_LEVELS.map((b) => (r << 16) | (g << 8) | b))),
  ...Array.from({ length: 24 }, (_, step) => (8 + 10 * step) * 0x010101),
];

// Latin, Greek and Cyrillic come before it.
const FIRST_FOREIGN_CODE = 0x500;

// Each glyph's quarters in the foreground colour. Bits: 1 top left, 2 top right, 4 bottom left, 8 bottom right.
const QUARTERS = new Map(Array.from(' ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█', (glyph, bits) => [glyph.charCodeAt(0), bits])).set(0, 0);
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
 * Reads a terminal's screen. Block glyphs become pixels, since a font's blocks never quite meet.
 * @param {Terminal} terminal
 * @returns {Snapshot}
 */
export function takeSnapshot({ cols, rows, buffer: { active } }) {
  const blocks = new ImageData(cols * 2, rows * 2);
  const pixels = new DataView(blocks.data.buffer);
  const cell = active.getNullCell();
  /** @param {number} row */
  const readRow = (row) => {
    const line = active.getLine(active.baseY + row);
    const text = new RowOfText();
    for (let col = 0; col < cols; col++) {
      line?.getCell(col, cell);
      const color = cell.isInverse() ? backgroundOf(cell) : foregroundOf(cell);
      let ground = cell.isInverse() ? foregroundOf(cell) : backgroundOf(cell);
      const quarters = QUARTERS.get(cell.getCode());
      if (quarters === undefined) {
        const shade = SHADES.get(cell.getCode());
        if (shade) ground = mix(ground, color, shade);
        else text.add(col, cell, color);
      }
      for (let quarter = 0; quarter < 4; quarter++) {
        const at = (row * 2 + (quarter >> 1)) * blocks.width + col * 2 + (quarter & 1);
        pixels.setUint32(at * 4, (((quarters ?? 0) & (1 << quarter) ? color : ground) << 8) | 255);
      }
    }
    return text.runs;
  };
  return { blocks, rows: Array.from({ length: rows }, (_, row) => readRow(row)) };
}
