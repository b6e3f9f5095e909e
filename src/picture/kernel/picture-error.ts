// Measures how far a truecolor picture is from its targets, so that quality can be held steady.
import { Canvas, Cell } from './canvas';
import { blend, LIGHT_PER_LEVEL, lightness, rgbError, toneOfWord } from './color';
import { FULL, ink, inverse, SPACE } from './glyphs';
import { Target, targetAt } from './targets';

// One cell in this many is measured.
const STRIDE: u32 = 3;
const BLACK_LIGHT: f32 = 2 * LIGHT_PER_LEVEL;

/** A block of another shape than the target's is judged by its mean alone. */
function cellError(cell: Cell, target: Target): f32 {
  const glyph = u32(cell.glyph);
  const fg = toneOfWord(glyph === SPACE ? cell.bg : cell.fg);
  const bg = toneOfWord(glyph === FULL ? cell.fg : cell.bg);
  const swapped = glyph === inverse(target.shape);
  if (glyph > FULL && glyph !== target.shape && !swapped) return rgbError(cell.seen, blend(bg, fg, ink(glyph)));
  const share = ink(target.shape);
  return share * rgbError(target.a, swapped ? bg : fg) + (1 - share) * rgbError(target.b, swapped ? fg : bg);
}

/** The mean squared error of a channel, in the canvas that was painted last. Black bars do not count towards its area. */
export function pictureError(canvas: Canvas): f32 {
  let sum: f32 = 0;
  let left = canvas.cols;
  let top = canvas.rows;
  let right: u32 = 0;
  let bottom: u32 = 0;
  for (let row: u32 = 0; row < canvas.rows; row++) {
    for (let col = row % STRIDE; col < canvas.cols; col += STRIDE) {
      const index = row * canvas.cols + col;
      const cell = canvas.cell(index);
      sum += cellError(cell, targetAt(index));
      if (lightness(cell.seen) < BLACK_LIGHT) continue;
      left = min(left, col);
      top = min(top, row);
      right = max(right, col + 1);
      bottom = row + 1;
    }
  }
  const area = bottom === 0 ? canvas.count : (right - left) * (bottom - top);
  return (sum * f32(STRIDE)) / f32(area * 3);
}
