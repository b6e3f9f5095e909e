import type { Frame } from '../media/frame.ts';
import type { GlyphSet } from '../terminal/drawing-modes.ts';
import type { Size } from '../terminal/geometry.ts';

/** A picture's size. A cell is taken to be twice as tall as it is wide, so half cells are square. */
export interface Shape extends Size {
  /** In half cells: twice `rows`, or one less. */
  readonly height: number;
}

type Proportions = Pick<Frame, 'width' | 'height'>;

/** The shape of a film drawn `cols` wide. */
export function shapeAt(film: Proportions, cols: number, glyphs: GlyphSet): Shape {
  const exact = (cols * film.height) / film.width;
  const step = glyphs === 'spaces' || glyphs === 'ascii' ? 2 : 1;
  const height = Math.max(1, Math.round(exact / step)) * step;
  return { cols, rows: Math.ceil(height / 2), height };
}

/** The largest shape of a film that fits in `room`. */
export function fit(film: Proportions, room: Size, glyphs: GlyphSet): Shape {
  const cols = Math.max(1, Math.min(room.cols, Math.round((2 * room.rows * film.width) / film.height)));
  const shape = shapeAt(film, cols, glyphs);
  return shape.rows <= room.rows ? shape : { cols, rows: room.rows, height: 2 * room.rows };
}
