// All that the broadcast knows of how frames become bytes.
import type { Look } from '../terminal/drawing-modes.ts';
import { CellEncoder } from './cell-encoder.ts';
import type { InputFrame } from './kernel-loader.ts';
import type { Selection, Shape } from './shape.ts';

export { FINEST_LAMBDA } from './cell-encoder.ts';
export { InputFrame } from './kernel-loader.ts';
export { fit, type Selection, type Shape, shapeAt } from './shape.ts';

/**
 * Holds a picture, which starts black, with the stamp of the frame that last changed each part of it. A screen that
 * shows the picture as it was at one stamp is brought exactly up to date by the parts that were stamped later.
 */
export interface Encoder {
  /** True while a frame is being encoded on another thread. A later `paint` takes in the result, under its stamp. */
  readonly busy?: boolean;
  /**
   * Changes the parts whose squared error is worth more than `lambda` for each byte that changing them takes. Bytes
   * that will be `compressed` give a picture of the same quality, made of what deflates well.
   */
  paint(frame: InputFrame, lambda: number, stamp: number, compressed?: boolean): void;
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

export function createEncoder(shape: Shape, look: Look): Encoder {
  return new CellEncoder(shape, look);
}
