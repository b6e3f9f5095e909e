import { safeText, textWidth } from '../terminal/safe-text.ts';

/** Lines in which each column is as wide as its widest cell. */
export function tabulate(rows: readonly (readonly string[])[], gap = 2): string[] {
  const cells = rows.map((row) => row.map(safeText));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, textWidth(cell));
  }
  return cells.map((row) =>
    row
      .map((cell, column) => cell + ' '.repeat((widths[column] ?? 0) - textWidth(cell)))
      .join(' '.repeat(gap))
      .trimEnd(),
  );
}
