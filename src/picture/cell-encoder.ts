import type { Frame } from '../media/frame.ts';
import { COLOR_MODES, GLYPH_SPECS, type Look } from '../terminal/drawing-modes.ts';
import type { Rect, Size } from '../terminal/size-and-rect.ts';
import { InputFrame, kernel, memoryAt, type Pointer } from './kernel-loader.ts';
import { fit, type Selection, type Shape } from './shape.ts';

/** The price of a byte, in squared error, at which a picture is as good as the eye can tell. */
export const FINEST_LAMBDA = 1.5;

// The rules of kernel/emit.ts.
const HIDE = 1;
const SHOW = 2;
const SHOW_IF_OLD = 3;

/** The `Encoder` that draws with characters, each in two colours. The kernel holds its cells and does its work. */
export class CellEncoder {
  readonly #shape: Shape;
  readonly #lambdaFactor: number;
  readonly #hasAllColors: boolean;
  readonly #canvas: Pointer;
  #saved: Pointer = 0;

  constructor(shape: Shape, { colors, glyphs }: Look, charset = GLYPH_SPECS[glyphs].charset) {
    const { grid, eighths = false, letters = false, lambdaFactor = 1 } = GLYPH_SPECS[glyphs];
    const mode = COLOR_MODES.indexOf(colors);
    this.#shape = shape;
    this.#hasAllColors = colors === 'truecolor' && !letters;
    this.#lambdaFactor = this.#hasAllColors ? lambdaFactor : 1;
    this.#canvas = kernel.createCanvas(shape.cols, shape.height, mode, ...grid, eighths, letters, charset === 'cp437');
  }

  paint(frame: InputFrame, lambda: number, stamp: number, compressed = false): void {
    kernel.setCompressed(compressed);
    kernel.paint(this.#canvas, frame.rgb, frame.width, frame.height, lambda * this.#lambdaFactor, stamp);
  }

  measureError(): number | undefined {
    return this.#hasAllColors ? kernel.pictureError(this.#canvas) : undefined;
  }

  emit({ from, flush, shown = [], old, hidden = [] }: Selection): Uint8Array {
    const { cols, rows } = this.#shape;
    const ruled = shown.length + hidden.length > 0 || old !== undefined;
    if (ruled) {
      const rules = memoryAt(kernel.clearRules(this.#canvas, old?.before ?? 0), cols * rows);
      const apply = (rule: number, rect: Rect): void => {
        const [left, right] = [Math.max(0, rect.col), Math.min(cols, rect.col + rect.cols)];
        for (let row = Math.max(0, rect.row); left < right && row < Math.min(rows, rect.row + rect.rows); row++) {
          rules.fill(rule, row * cols + left, row * cols + right);
        }
      };
      if (old) apply(SHOW_IF_OLD, old.rect);
      for (const rect of shown) apply(SHOW, rect);
      for (const rect of hidden) apply(HIDE, rect);
    }
    const length = kernel.emit(this.#canvas, 0, rows, from, flush, ruled);
    return memoryAt(kernel.emitted(), length);
  }

  /** Each row as text with no cursor moves, which ends with the colours reset. */
  lines(): string[] {
    return Array.from({ length: this.#shape.rows }, (_, row) => {
      const length = kernel.emit(this.#canvas, row, row + 1, 0, true, false);
      return `${Buffer.from(memoryAt(kernel.emitted(), length))}\x1b[0m`;
    });
  }

  copy(other: CellEncoder): void {
    kernel.copyCanvas(this.#canvas, other.#canvas);
  }

  checkpoint(): () => void {
    this.#saved = kernel.copyCanvas(this.#saved, this.#canvas);
    return () => kernel.copyCanvas(this.#canvas, this.#saved);
  }

  free(): void {
    kernel.release(this.#canvas);
    kernel.release(this.#saved);
  }
}

/** One frame at best quality, as large as fits `size`. Its lines are Unicode, whatever the glyph set's charset. */
export function drawStill(frame: Frame, size: Size, look: Look): string[] {
  const input = new InputFrame(frame);
  const encoder = new CellEncoder(fit(frame, size, look.glyphs), look, 'utf8');
  input.load(frame);
  encoder.paint(input, FINEST_LAMBDA, 1);
  const lines = encoder.lines();
  encoder.free();
  input.free();
  return lines;
}
