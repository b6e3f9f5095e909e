import type { Rect } from '../../src/terminal/size-and-rect.ts';
import type { Screen } from './screen.ts';

/** Each row of a block of cells, spelt so that two rows are equal just when they look the same. */
export function cellsOf({ terminal }: Screen, area: Partial<Rect> = {}): string[] {
  const { col = 0, row = 0, cols = terminal.cols, rows = terminal.rows } = area;
  const buffer = terminal.buffer.active;
  return Array.from({ length: rows }, (_, y) => {
    const line = buffer.getLine(buffer.baseY + row + y);
    return Array.from({ length: cols }, (_, x) => {
      const cell = line?.getCell(col + x);
      if (!cell) return 'off';
      const glyph = cell.getChars() || ' ';
      const fg = glyph === ' ' ? '' : `${cell.getFgColorMode()}:${cell.getFgColor()}`;
      const bg = glyph === '█' ? '' : `${cell.getBgColorMode()}:${cell.getBgColor()}`;
      return `${glyph}${fg}/${bg}${cell.isInverse() ? '!' : ''}`;
    }).join(',');
  });
}
