import type { Connection } from '../../terminal/connection.ts';

// A client that returns no receipts gets a drawing this often.
const RECEIPT_PATIENCE_MS = 3000;

/** Keeps one drawing in flight and none behind it, so that keys answer promptly on a slow link. */
export class Pace {
  readonly #connection: Connection;
  #markedAtMs: number | undefined;

  constructor(connection: Connection) {
    this.#connection = connection.on('receipt', () => {
      this.#markedAtMs = undefined;
    });
  }

  /** The terminal has taken the last drawing. */
  get ready(): boolean {
    const awaited = this.#markedAtMs !== undefined && performance.now() - this.#markedAtMs < RECEIPT_PATIENCE_MS;
    return this.#connection.queuedBytes === 0 && !awaited;
  }

  drawn(): void {
    if (!this.#connection.mark) return;
    this.#markedAtMs = performance.now();
    this.#connection.mark();
  }
}
