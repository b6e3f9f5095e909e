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
    const rgb = Buffer.alloc(3 * CARD.width * CARD.height);
    for (let y = 0, at = 0; y < CARD.height; y++) {
      const row = (area.y + ((y + 0.5) * area.height) / CARD.height) / 2;
      for (let x = 0; x < CARD.width; x++, at += 3) {
        const col = area.x + ((x + 0.5) * area.width) / CARD.width;
        const index = Math.floor(row) * cols + Math.floor(col);
        const bits = shapes[index]?.[Math.floor((row % 1) * GRID.down)] ?? 0;
        const inked = (bits >> Math.floor((col % 1) * GRID.across)) & 1;
        rgb.writeUIntBE(inked ? cells[index].fg : cells[index].bg, at, 3);
      }
    }
    return rgb;
  };
}
