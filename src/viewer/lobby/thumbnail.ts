import { stripVTControlCharacters } from 'node:util';
import type { Frame } from '../../media/frame.ts';
import { drawStill } from '../../picture/cell-encoder.ts';
import type { Look } from '../../terminal/drawing-modes.ts';
import type { Size } from '../../terminal/geometry.ts';
import { pen } from '../overlay/theme.ts';

/** Rows that fill `size`: the frame, centred on black. */
export function drawThumbnail(frame: Frame | undefined, size: Size, look: Look): string[] {
  const still = frame ? drawStill(frame, size, look) : [];
  const top = Math.floor((size.rows - still.length) / 2);
  const black = (cols: number): string => (cols > 0 ? pen('plain', look.colors) + ' '.repeat(cols) : '');
  return Array.from({ length: size.rows }, (_, row) => {
    const line = still[row - top] ?? '';
    const spare = size.cols - stripVTControlCharacters(line).length;
    return black(Math.floor(spare / 2)) + line + black(Math.ceil(spare / 2));
  });
}
