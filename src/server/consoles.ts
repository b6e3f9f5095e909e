import type { Logger } from 'pino';
import type { Booth } from '../booth/booth.ts';
import { openConsole } from '../booth/console/console.ts';
import type { Rooms } from '../screening/room.ts';
import type { Connection } from '../terminal/connection.ts';

export interface ConsoleParts {
  readonly booth: Booth;
  readonly rooms: Rooms;
  readonly log: Logger;
}

/** The booth consoles that are open in this process. */
export class Consoles {
  readonly #parts: ConsoleParts;
  readonly #open = new Map<AbortController, Promise<void>>();

  constructor(parts: ConsoleParts) {
    this.#parts = parts;
  }

  /** Resolves once the console has closed, and its connection with it. */
  async open(connection: Connection): Promise<void> {
    const stop = new AbortController();
    const done = openConsole(connection, { ...this.#parts, signal: stop.signal });
    this.#open.set(stop, done);
    await done;
    this.#open.delete(stop);
  }

  /** Restores every operator's terminal. */
  async close(): Promise<void> {
    for (const stop of this.#open.keys()) stop.abort();
    await Promise.all(this.#open.values());
  }
}
