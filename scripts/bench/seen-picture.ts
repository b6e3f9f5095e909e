// A screen's picture as the eye gets it, at the test card's size: glyphs in their true shapes, or the latest image.
import sharp from 'sharp';
import { BLOCK_SHAPES, GRID } from '../../src/listeners/web/page/block-shapes.js';
import { inlineImages, kittyState } from '../../test/support/images.ts';
import { type Screen, Viewer } from '../../test/support/screen.ts';
import { type Area, CARD } from './card.ts';

// The server ends each image's synchronised update with this.
const END_UPDATE = '\x1b[?2026l';

/** A viewer of real pixels. Its latest image is read as if it filled the screen. */
export class ImageViewer extends Viewer {
  image: Uint8Array = new Uint8Array(3 * CARD.width * CARD.height);
  #unread = '';
  #decoding = Promise.resolve();

  override write(output: string | Uint8Array): Promise<void> {
    const updates = (this.#unread + Buffer.from(output).toString('latin1')).split(END_UPDATE);
    this.#unread = updates.pop();
    for (const update of updates) {
      const file = inlineImages(update)[0]?.file ?? [...kittyState(update).files.values()][0];
      if (file) this.#decoding = this.#decoding.then(() => this.#show(file));
    }
    return super.write(output);
  }

  override pixel(x: number, y: number): number[] {
    const left = Math.floor(((x + 0.5) * CARD.width) / this.terminal.cols);
    const top = Math.floor(((y + 0.5) * CARD.height) / (2 * this.terminal.rows));
    const at = 3 * (top * CARD.width + left);
    return [this.image[at], this.image[at + 1], this.image[at + 2]];
  }

  async #show(file: Buffer): Promise<void> {
    this.image = await sharp(file).resize(CARD.width, CARD.height, { fit: 'fill', kernel: 'linear' }).raw().toBuffer();
    this.onParsed();
  }
}

/** For each of some pixels that span some cells: the cell under it, and the point of that cell's grid. */
function gridPoints(pixels: number, firstCell: number, cells: number, grid: number): { cell: number; point: number }[] {
  return Array.from({ length: pixels }, (_, i) => {
    const place = firstCell + ((i + 0.5) * cells) / pixels;
    return { cell: Math.floor(place), point: Math.floor((place % 1) * grid) };
  });
}

/** Notes what a screen shows now. Drawing it takes time, so that is left to the function which is returned. */
export function glance(screen: Screen, area: Area): () => Uint8Array {
  if (screen instanceof ImageViewer) {
    const { image } = screen;
    return () => image;
  }
  const { cols, rows } = screen.terminal;
  const cells = Array.from({ length: cols * rows }, (_, i) => screen.cell(i % cols, Math.floor(i / cols)));
  return () => {
    const shapes = cells.map(({ glyph }) => BLOCK_SHAPES.get(glyph.codePointAt(0))?.rows);
    const across = gridPoints(CARD.width, area.x, area.width, GRID.across);
    const rgb = new Uint8Array(3 * CARD.width * CARD.height);
    let at = 0;
    for (const down of gridPoints(CARD.height, area.y / 2, area.height / 2, GRID.down)) {
      for (const { cell, point } of across) {
        const index = down.cell * cols + cell;
        const color = ((shapes[index]?.[down.point] ?? 0) >> point) & 1 ? cells[index].fg : cells[index].bg;
        rgb[at++] = color >> 16;
        rgb[at++] = color >> 8;
        rgb[at++] = color;
      }
    }
    return rgb;
  };
}
