import type { Frame } from '../../media/frame.ts';
import { fit, type Shape, shapeAt } from '../../picture/fit.ts';
import type { Viewport } from '../subscription.ts';
import { chooseWidth } from './ladder.ts';
import { Rendition, type RenditionSpec } from './rendition.ts';

// To share a rendition, a viewer gives up at most the rest of the width that would fit their screen.
const LEAST_WIDTH_SHARE = 0.855;

function keyOf({ shape, colors, glyphs, bytesPerSecond }: RenditionSpec): string {
  return `${shape.cols}x${shape.height} ${colors} ${glyphs} ${bytesPerSecond}`;
}

/** The renditions of one broadcast. Each lasts as long as it has viewers. */
export class Renditions {
  readonly #byKey = new Map<string, Rendition>();

  all(): Iterable<Rendition> {
    return this.#byKey.values();
  }

  /** The size at which to show a film in a view: all that fits, or a little less when that saves an encode. */
  shapeFor(film: Pick<Frame, 'width' | 'height'>, { screen, footRows, colors, glyphs }: Viewport): Shape {
    // The terminals that use cp437 wrap as soon as the last column is written.
    const cols = glyphs === 'cp437' ? Math.max(1, screen.cols - 1) : screen.cols;
    const exact = fit(film, { cols, rows: Math.max(1, screen.rows - footRows) }, glyphs);
    const offers = [...this.all()].map(({ spec, cells }) => ({
      cols: spec.shape.cols,
      cells,
      suits: spec.colors === colors && spec.glyphs === glyphs,
    }));
    const leastCols = Math.ceil(LEAST_WIDTH_SHARE * fit(film, screen, glyphs).cols);
    const width = chooseWidth({ cols: exact.cols, cells: exact.cols * exact.rows }, leastCols, offers);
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
