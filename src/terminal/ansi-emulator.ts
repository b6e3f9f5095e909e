import type { Size } from './size-and-rect.ts';

// A control sequence with its parameters and final byte, any other escape sequence, or one character.
const TOKEN = /\x1b\[([\x20-\x3f]*)([\x40-\x7e])|\x1b[\x20-\x2f]*.|./gsu;

/** What a screen shows after Matinee's own ANSI output, in ASCII and without colour. It is no general emulator. */
export class AnsiEmulator {
  col = 0;
  row = 0;
  #cells: string[][] = [];
  #saved: readonly [col: number, row: number] = [0, 0];

  /** The text must hold whole sequences. A new size clears the screen. */
  write(text: string, size: Size): void {
    if (this.#cells.length !== size.rows || this.#cells[0]?.length !== size.cols) this.#clear(size);
    for (const [token, parameters = '', final] of text.matchAll(TOKEN)) {
      const [first = 1, second = 1] = parameters.split(';').map((each) => Number(each) || 1);
      if (final === 'H') [this.row, this.col] = [first - 1, second - 1];
      else if (final === 'B') this.row += first;
      else if (final === 'C') this.col += first;
      else if (final === 'D') this.col -= first;
      else if (final === 'J') this.#clear(size);
      else if (token === '\x1b7') this.#saved = [this.col, this.row];
      else if (token === '\x1b8') [this.col, this.row] = this.#saved;
      else if (token === '\r') this.col = 0;
      else if (token === '\n') this.row++;
      else if (token >= ' ') this.#cells[this.row]?.fill(token <= '~' ? token : '?', this.col, ++this.col);
      this.col = Math.max(0, Math.min(size.cols, this.col));
      this.row = Math.min(size.rows - 1, this.row);
    }
  }

  lines(): string[] {
    return this.#cells.map((cells) => cells.join(''));
  }

  #clear({ cols, rows }: Size): void {
    this.#cells = Array.from({ length: rows }, () => Array<string>(cols).fill(' '));
  }
}
