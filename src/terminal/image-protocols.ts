import type { Rect, Size } from './size-and-rect.ts';

export interface ImageFile {
  readonly data: Buffer;
  readonly width: number;
  readonly height: number;
}

/** A way to show an image in a terminal. Each function starts at the image's first cell, and ends anywhere. */
export interface ImageProtocol {
  readonly format: 'jpeg' | 'png';
  /** Stretches an image over `size` cells, in place of the last one. */
  show(file: ImageFile, size: Size, holes: readonly Rect[]): string;
  /**
   * Gives the image on show other holes, through which text is seen. A protocol without this ignores holes, and its
   * images and text each replace the other.
   */
  cut?(file: ImageFile, size: Size, holes: readonly Rect[]): string;
  /** Shows an image that stays, as text does, and leaves the cursor on its last row. */
  print(file: ImageFile, size: Size): string;
  /** Frees the image, where clearing the screen is not sure to. */
  readonly remove?: string;
}

/** iTerm2's inline images. A terminal drops an image once others have covered all of its cells. */
export const ITERM_IMAGES: ImageProtocol = {
  format: 'jpeg',
  show: (file, size) => inlineImage(file, size, ';doNotMoveCursor=1'),
  print: (file, size) => inlineImage(file, size, ''),
};

function inlineImage({ data }: ImageFile, { cols, rows }: Size, moreKeys: string): string {
  const keys = `inline=1;size=${data.length};width=${cols};height=${rows};preserveAspectRatio=0${moreKeys}`;
  return `\x1b]1337;File=${keys}:${data.toString('base64')}\x07`;
}

// Every frame has the same id, so the terminal never holds more than one. Other programs are unlikely to have used
// this id.
const KITTY_ID = 'i=7168372';
// Not every terminal drops an image's placements when it is sent anew.
const KITTY_UNPLACE = kittyCommand(`a=d,d=i,${KITTY_ID}`);
const KITTY_CHUNK_LENGTH = 4096;

/**
 * Kitty's graphics protocol. The image lies over the text and is cut around it. Under the text it would show through
 * a black background, and kitty 0.26 would smear every letter on the screen.
 */
export const KITTY_IMAGES: ImageProtocol = {
  format: 'png',
  show(file, size, holes) {
    if (holes.length > 0) return KITTY_UNPLACE + kittyTransmit(file, `a=t,${KITTY_ID}`) + kittyPlace(file, size, holes);
    return KITTY_UNPLACE + kittyTransmit(file, `a=T,${KITTY_ID},p=1,c=${size.cols},r=${size.rows},C=1`);
  },
  cut: (file, size, holes) => KITTY_UNPLACE + kittyPlace(file, size, holes),
  print: (file, { cols, rows }) => kittyTransmit(file, `a=T,c=${cols},r=${rows}`),
  remove: kittyCommand(`a=d,d=I,${KITTY_ID}`),
};

/** `q=2` stops all replies, which could otherwise land in the viewer's shell. */
function kittyCommand(keys: string, payload?: string): string {
  return `\x1b_G${keys},q=2${payload ? `;${payload}` : ''}\x1b\\`;
}

function kittyTransmit({ data }: ImageFile, keys: string): string {
  const payload = data.toString('base64');
  let text = '';
  for (let start = 0; start < payload.length; start += KITTY_CHUNK_LENGTH) {
    const end = start + KITTY_CHUNK_LENGTH;
    const more = `m=${end < payload.length ? 1 : 0}`;
    text += kittyCommand(start === 0 ? `${keys},f=100,${more}` : more, payload.slice(start, end));
  }
  return text;
}

function kittyPlace(file: ImageFile, size: Size, holes: readonly Rect[]): string {
  let text = '';
  let cursor = { col: 0, row: 0 };
  for (const [index, piece] of piecesAround(holes, size).entries()) {
    const [x, w] = pixelSpan(piece.col, piece.cols, file.width, size.cols);
    const [y, h] = pixelSpan(piece.row, piece.rows, file.height, size.rows);
    const [down, right] = [piece.row - cursor.row, piece.col - cursor.col];
    if (down > 0) text += `\x1b[${down}B`;
    if (right !== 0) text += right > 0 ? `\x1b[${right}C` : `\x1b[${-right}D`;
    const source = `x=${x},y=${y},w=${w},h=${h}`;
    text += kittyCommand(`a=p,${KITTY_ID},p=${index + 1},${source},c=${piece.cols},r=${piece.rows},C=1`);
    cursor = piece;
  }
  return text;
}

/** The pixels that lie under some cells. There is always one, since kitty reads a length of 0 as all. */
function pixelSpan(first: number, count: number, pixels: number, cells: number): [start: number, length: number] {
  const start = Math.min(pixels - 1, Math.round((first * pixels) / cells));
  return [start, Math.max(1, Math.round(((first + count) * pixels) / cells) - start)];
}

/** Rectangles that cover all of an area but its holes, in order of their first rows. */
function piecesAround(holes: readonly Rect[], size: Size): Rect[] {
  const pieces: { col: number; row: number; cols: number; rows: number }[] = [];
  for (let row = 0; row < size.rows; row++) {
    const inRow = holes.filter((hole) => hole.row <= row && row < hole.row + hole.rows).sort((a, b) => a.col - b.col);
    let col = 0;
    for (const hole of [...inRow, { col: size.cols, cols: 0 }]) {
      const cols = Math.min(hole.col, size.cols) - col;
      const above = pieces.find((piece) => piece.col === col && piece.cols === cols && piece.row + piece.rows === row);
      if (above) above.rows++;
      else if (cols > 0) pieces.push({ col, row, cols, rows: 1 });
      col = Math.max(col, hole.col + hole.cols);
    }
  }
  return pieces;
}
