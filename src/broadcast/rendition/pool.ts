import type { Frame } from '../../media/frame.ts';
import { fit, type Shape, shapeAt } from '../../picture/encoder.ts';
import { GLYPH_SPECS } from '../../terminal/drawing-modes.ts';
import type { Viewport } from '../interface.ts';
import { stepBelow } from './rate-control.ts';
import { Rendition, type RenditionSpec } from './rendition.ts';

// Each viewer gets exactly the width that fits, until those add up to about two milliseconds of encoding a frame.
const EXACT_CELLS = 20_000;
const EXACT_WIDTHS = 3;
// After that, widths come in steps so that viewers can share them. 80 and 120 columns are steps.
const WIDTH_STEP = 1.5 ** (1 / 3);
const WIDTH_ANCHOR = 80;
// A shared picture is at least this share of the width that would fit the viewer's screen.
const LEAST_WIDTH_SHARE = 0.855;

function keyOf({ shape, colors, glyphs, compressed, bytesPerSecond }: RenditionSpec): string {
  return `${shape.cols}x${shape.height} ${colors} ${glyphs} ${compressed} ${bytesPerSecond}`;
}

/** The renditions of one broadcast. Each lasts as long as it has viewers. */
export class RenditionPool {
  readonly #byKey = new Map<string, Rendition>();

  all(): Iterable<Rendition> {
    return this.#byKey.values();
  }

  /** The size at which to show a film in a view: all that fits, or a little less when that saves an encode. */
  shapeFor(film: Pick<Frame, 'width' | 'height'>, { screen, footRows, colors, glyphs }: Viewport): Shape {
    const { wrapsEarly, images } = GLYPH_SPECS[glyphs];
    const cols = wrapsEarly ? Math.max(1, screen.cols - 1) : screen.cols;
    // An image on the last row makes some terminals scroll.
    const rows = Math.max(1, screen.rows - Math.max(footRows, images ? 1 : 0));
    const exact = fit(film, { cols, rows }, glyphs);
    // Images of all sizes share their files already.
    if (images) return exact;
    const running = [...this.all()];
    const cells = running.reduce((sum, rendition) => sum + rendition.cells, exact.cols * exact.rows);
    if (running.length < EXACT_WIDTHS || cells <= EXACT_CELLS) return exact;

    const leastCols = Math.ceil(LEAST_WIDTH_SHARE * fit(film, screen, glyphs).cols);
    const near = running
      .filter(({ spec }) => spec.colors === colors && spec.glyphs === glyphs)
      .map(({ spec }) => spec.shape.cols)
      .filter((width) => width >= leastCols && width <= exact.cols);
    const step = Math.round(stepBelow(exact.cols + 0.5, WIDTH_ANCHOR, WIDTH_STEP));
    const width = near.length > 0 ? Math.max(...near) : Math.min(exact.cols, Math.max(step, leastCols, 1));
    return width === exact.cols ? exact : shapeAt(film, width, glyphs);
  }

  /** A rendition that has to be made carries on from `parent`'s picture. */
  join(spec: RenditionSpec, parent?: Rendition): Rendition {
    const key = keyOf(spec);
    const rendition = this.#byKey.get(key) ?? new Rendition(spec, parent);
    this.#byKey.set(key, rendition);
    rendition.viewers++;
    return rendition;
  }

  leave(rendition: Rendition): void {
    if (--rendition.viewers > 0) return;
    this.#byKey.delete(keyOf(rendition.spec));
    rendition.free();
  }
}
