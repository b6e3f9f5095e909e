// All that the broadcast knows of how frames become bytes.
import { GLYPH_SPECS, type GlyphSet, type Look } from '../terminal/drawing-modes.ts';
import { CellEncoder } from './cell-encoder.ts';
import type { InputFrame } from './kernel-loader.ts';
import { IMAGE_FORMATS } from './pixels/image-files.ts';
import { type FrameTiming, PixelEncoder } from './pixels/pixel-encoder.ts';
import type { Selection, Shape } from './shape.ts';

export { FINEST_LAMBDA } from './cell-encoder.ts';
export { InputFrame } from './kernel-loader.ts';
export { fit, type Selection, type Shape, shapeAt } from './shape.ts';

/**
 * Holds a picture, which starts black, with the stamp of the frame that last changed each part of it. A screen that
 * shows the picture as it was at one stamp is brought exactly up to date by the parts that were stamped later.
 */
export interface Encoder {
  /** True while it has work left, such as a frame on another thread. A later `paint` takes that in, under its stamp. */
  readonly busy?: boolean;
  /** Whether it keeps to its byte rate by itself. If not, the caller must, through `lambda`. */
  readonly holdsRate?: boolean;
  /**
   * Changes the parts whose squared error is worth more than `lambda` for each byte that changing them takes. Bytes
   * that will be `compressed` give a picture of the same quality, made of what deflates well.
   */
  paint(frame: InputFrame, lambda: number, stamp: number, compressed: boolean, timing: FrameTiming): void;
  /**
   * The mean squared error that `paint` has left in a channel, or undefined where lambda has little say in it. It
   * must be asked before any encoder paints again.
   */
  measureError?(): number | undefined;
  /**
   * The bytes that draw some parts, for a cursor on the picture's first cell. They leave the cursor and its colours
   * anywhere, and must be copied before any encoder is used again.
   */
  emit(selection: Selection): Uint8Array;
  /** Takes over the picture of an encoder of the same shape and look. */
  copy(other: this): void;
  /** Returns a function that undoes all painting since. An encoder that works on another thread cannot offer it. */
  checkpoint?(): () => void;
  free(): void;
}

const PLENTY_BYTES_PER_CELL_SECOND = 300;

export function createEncoder(shape: Shape, look: Look, bytesPerSecond = Infinity): Encoder {
  const { images } = GLYPH_SPECS[look.glyphs];
  return images ? new PixelEncoder(shape, images, bytesPerSecond) : new CellEncoder(shape, look);
}

/** No film takes more than this at any quality, so a higher byte rate is as good as no limit. */
export function plentyBytesPerSecond({ cols, rows }: Shape, glyphs: GlyphSet): number {
  const { images } = GLYPH_SPECS[glyphs];
  return images ? IMAGE_FORMATS[images.format].plentyBytesPerSecond : PLENTY_BYTES_PER_CELL_SECOND * cols * rows;
}
