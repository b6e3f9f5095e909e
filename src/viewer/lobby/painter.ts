import type { Capabilities } from '../../terminal/capabilities.ts';
import { encode } from '../../terminal/charset.ts';
import type { Connection } from '../../terminal/connection.ts';
import { moveTo, RESET_PEN } from '../../terminal/escape-sequences.ts';
import { pen } from '../overlay/theme.ts';
import { type LobbyLayout, planFor } from './layout.ts';

/** Rows of ANSI text, and where on the panel the first begins. */
export interface Block {
  readonly col: number;
  readonly row: number;
  readonly rows: readonly string[];
}

/** Clears one guest's screen and puts blocks on its panel, sending only the rows that it does not already hold. */
export class Painter {
  readonly plan: LobbyLayout;
  readonly terminal: Capabilities;
  /** Where the panel's top left cell is on the screen. */
  readonly col: number;
  readonly row: number;
  readonly #connection: Connection;
  readonly #held = new Map<number, readonly string[]>();
  #pending: string;

  constructor(connection: Connection, terminal: Capabilities) {
    const screen = connection.terminal.size;
    this.#connection = connection;
    this.terminal = terminal;
    this.plan = planFor(screen);
    this.col = Math.floor((screen.cols - this.plan.panel.cols) / 2);
    this.row = Math.floor((screen.rows - this.plan.panel.rows) / 2);

    // Not every terminal erases in the current colour, so the black is written out too, up to the last cell.
    this.#pending = `${pen('plain', terminal.look.colors)}\x1b[2J`;
    for (let row = 0; row < screen.rows && terminal.look.colors !== 'mono'; row++) {
      this.#pending += moveTo(0, row) + ' '.repeat(row === screen.rows - 1 ? screen.cols - 1 : screen.cols);
    }
  }

  put({ col, row, rows }: Block): void {
    const cell = row * this.plan.panel.cols + col;
    const held = this.#held.get(cell);
    if (held === rows) return;
    this.#held.set(cell, rows);
    rows.forEach((text, i) => {
      if (text !== held?.[i]) this.#pending += moveTo(this.col + col, this.row + row + i) + text;
    });
  }

  flush(): void {
    if (this.#pending) this.#connection.write(encode(this.#pending + RESET_PEN, this.terminal.charset));
    this.#pending = '';
  }
}
