import { COLOR_MODES, GLYPH_SETS, type Look } from '../terminal/drawing-modes.ts';
import type { Rect } from '../terminal/geometry.ts';
import type { Shape } from './fit.ts';
import type { KernelFrame } from './kernel-frame.ts';
import { kernel, memoryAt, type Pointer } from './kernel-loader.ts';

/** The price of a byte, in squared error, at which a picture is as good as the eye can tell. */
export const FINEST_LAMBDA = 1.5;

/** Which cells to write. Rectangles count from the picture's first cell, and may reach outside it. */
export interface Selection {
  /** Cells with this stamp or a later one; 0 is all of them. */
  readonly from: number;
  /** Whether the picture starts at the screen's left edge. If not, it must stop short of the right one. */
  readonly flush: boolean;
  /** Cells to write whatever their stamp. */
  readonly shown?: readonly Rect[];
  /** Cells to write if they were last changed before a stamp. */
  readonly old?: { readonly rect: Rect; readonly before: number };
  /** Cells never to write, whatever else says so. */
  readonly hidden?: readonly Rect[];
}

// As in kernel/emit.ts.
const HIDE = 1;
const SHOW = 2;
const SHOW_IF_OLD = 3;

/**
 * What a screen shows, cell by cell, with the stamp of the frame that last changed each. A screen that shows it as
 * it was at one stamp is brought exactly up to date by the cells stamped later. It starts black.
 */
export class Canvas {
  readonly shape: Shape;
  readonly #pointer: Pointer;

  constructor(shape: Shape, { colors, glyphs }: Look) {
    this.shape = shape;
    this.#pointer = kernel.createCanvas(
      shape.cols,
      shape.height,
      COLOR_MODES.indexOf(colors),
      GLYPH_SETS.indexOf(glyphs),
    );
  }

  /** Takes over the cells of a canvas of the same shape and look. */
  copy(other: Canvas): void {
    kernel.copyCanvas(this.#pointer, other.#pointer);
  }

  /** Changes the cells whose error is worth more than `lambda` for each byte that changing them takes. */
  paint(slide: KernelFrame, lambda: number, stamp: number): void {
    kernel.paint(this.#pointer, slide.rgb, slide.width, slide.height, lambda, stamp);
  }

  /**
   * The bytes that draw some cells, for a cursor on the picture's first cell. They leave the cursor and its colours
   * anywhere, and must be copied before any canvas is used again.
   */
  emit({ from, flush, shown = [], old, hidden = [] }: Selection): Uint8Array {
    const ruled = shown.length + hidden.length > 0 || old !== undefined;
    if (ruled) {
      const rules = memoryAt(kernel.clearRules(this.#pointer, old?.before ?? 0), this.shape.cols * this.shape.rows);
      if (old) this.#fill(rules, old.rect, SHOW_IF_OLD);
      for (const rect of shown) this.#fill(rules, rect, SHOW);
      for (const rect of hidden) this.#fill(rules, rect, HIDE);
    }
    const length = kernel.emit(this.#pointer, 0, this.shape.rows, from, flush, ruled);
    return memoryAt(kernel.emitted(), length);
  }

  /** One whole row, with no cursor moves. As with `emit`, the bytes must be copied at once. */
  emitRow(row: number): Uint8Array {
    const length = kernel.emit(this.#pointer, row, row + 1, 0, true, false);
    return memoryAt(kernel.emitted(), length);
  }

  free(): void {
    kernel.freeCanvas(this.#pointer);
  }

  #fill(rules: Uint8Array, rect: Rect, value: number): void {
    const { cols, rows } = this.shape;
    const [left, right] = [Math.max(0, rect.col), Math.min(cols, rect.col + rect.cols)];
    if (left >= right) return;
    for (let row = Math.max(0, rect.row); row < Math.min(rows, rect.row + rect.rows); row++) {
      rules.fill(value, row * cols + left, row * cols + right);
    }
  }
}
