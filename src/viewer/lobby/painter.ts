import type { Capabilities } from '../../terminal/capabilities.ts';
import { encode } from '../../terminal/charset.ts';
import type { Connection } from '../../terminal/connection.ts';
import { moveTo, RESET_PEN } from '../../terminal/sequences.ts';
import { type Plan, planFor } from './plan.ts';

/** Puts rows of text on one guest's panel, and sends only those that the terminal does not already hold. */
export class Painter {
  readonly plan: Plan;
  readonly terminal: Capabilities;
  /** Where the panel's top left cell is on the screen. */
  readonly col: number;
  readonly row: number;
  readonly #connection: Connection;
  readonly #held = new Map<string, string>();
  #pending = '';

  constructor(connection: Connection, terminal: Capabilities) {
    const screen = connection.terminal.size;
    this.#connection = connection;
    this.terminal = terminal;
    this.plan = planFor(screen);
    this.col = Math.floor((screen.cols - this.plan.panel.cols) / 2);
    this.row = Math.floor((screen.rows - this.plan.panel.rows) / 2);
  }

  put(col: number, top: number, rows: readonly string[]): void {
    rows.forEach((text, i) => {
      const place = moveTo(this.col + col, this.row + top + i);
      if (this.#held.get(place) !== text) this.#pending += place + text;
      this.#held.set(place, text);
    });
  }

  flush(): void {
    if (this.#pending) this.#connection.write(encode(this.#pending + RESET_PEN, this.terminal.charset));
    this.#pending = '';
  }
}
