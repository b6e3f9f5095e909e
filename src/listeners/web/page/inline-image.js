/** @import { Terminal } from './xterm.js' */

/** @typedef {{ bitmap: ImageBitmap, col: number, row: number, cols: number, rows: number }} PlacedImage */

/**
 * A part of xterm.js that is not public.
 * @typedef {{ _inputHandler: { _eraseInBufferLine(row: number, from: number, to: number): void } }} ErasingCore
 */

const INLINE_IMAGE = /^File=.*?width=(\d+);height=(\d+)[^:]*:/;

/** @param {string} base64 */
function decode(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return createImageBitmap(new Blob([bytes]));
}

/** The one image on a terminal's screen, read from iTerm2's inline images as the server sends them. */
export class InlineImage {
  /** @type {PlacedImage | undefined} */
  #image;
  #taken = false;

  /** @param {Terminal} terminal */
  constructor(terminal) {
    const core = /** @type {Terminal & { _core: ErasingCore }} */ (terminal)._core;
    // Parsing waits for the image to be decoded, so receipts tell the server of a browser that is slow at it.
    terminal.parser.registerOscHandler(1337, async (data) => {
      const [keys, cols, rows] = INLINE_IMAGE.exec(data) ?? [];
      if (!keys) return false;
      const { cursorX: col, cursorY: row } = terminal.buffer.active;
      const bitmap = await decode(data.slice(keys.length));
      const image = { bitmap, col, row, cols: Number(cols), rows: Number(rows) };
      // The image shows through erased cells, until text is written in them again.
      for (let y = row; y < Math.min(terminal.rows, row + image.rows); y++) {
        core._inputHandler._eraseInBufferLine(y, col, col + image.cols);
      }
      this.#replace(image);
      terminal.refresh(0, 0);
      return true;
    });
    terminal.parser.registerCsiHandler({ final: 'J' }, ([part]) => {
      if (part === 2) this.remove();
      return false;
    });
  }

  /** Whoever takes an image closes its bitmap, once they have taken another or none. */
  take() {
    this.#taken = true;
    return this.#image;
  }

  remove() {
    this.#replace(undefined);
  }

  /** @param {PlacedImage | undefined} image */
  #replace(image) {
    if (!this.#taken) this.#image?.bitmap.close();
    this.#image = image;
    this.#taken = false;
  }
}
