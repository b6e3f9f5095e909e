const LINES_PER_MESSAGE = 60;
const MAX_MESSAGES = 200;
const OTHERS = '(other messages)';

/** How often each message may be logged between renewals, so that no client can fill the disk or bury other lines. */
export class LogBudget {
  readonly #spent = new Map<string, number>();

  /** False when the line is to be left out. */
  spend(message: string): boolean {
    const key = this.#spent.has(message) || this.#spent.size < MAX_MESSAGES ? message : OTHERS;
    const spent = (this.#spent.get(key) ?? 0) + 1;
    this.#spent.set(key, spent);
    return spent <= LINES_PER_MESSAGE;
  }

  /** Starts afresh, and tells how many lines of each message were left out. */
  renew(): [message: string, count: number][] {
    const over = [...this.#spent].filter(([, spent]) => spent > LINES_PER_MESSAGE);
    this.#spent.clear();
    return over.map(([message, spent]) => [message, spent - LINES_PER_MESSAGE]);
  }
}
