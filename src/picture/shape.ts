import type { Frame } from '../media/frame.ts';
import { GLYPH_SPECS, type GlyphSet } from '../terminal/drawing-modes.ts';
import type { Rect, Size } from '../terminal/size-and-rect.ts';

/** A picture's size. A cell is taken to be twice as tall as it is wide, so half cells are square. */
export interface Shape extends Size {
  /** In half cells: twice `rows`, or one less. */
  readonly height: number;
}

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

type Proportions = Pick<Frame, 'width' | 'height'>;

/** The shape of a film drawn `cols` wide. */
export function shapeAt(film: Proportions, cols: number, glyphs: GlyphSet): Shape {
  const exact = (cols * film.height) / film.width;
  const step = GLYPH_SPECS[glyphs].grid[1] === 1 ? 2 : 1;
  const height = Math.max(1, Math.round(exact / step)) * step;
  return { cols, rows: Math.ceil(height / 2), height };
}

/** The largest shape of a film that fits in `area`. */
export function fit(film: Proportions, area: Size, glyphs: GlyphSet): Shape {
  const cols = Math.max(1, Math.min(area.cols, Math.round((2 * area.rows * film.width) / film.height)));
  const shape = shapeAt(film, cols, glyphs);
  return shape.rows <= area.rows ? shape : { cols, rows: area.rows, height: 2 * area.rows };
}
