import type { Clock } from './clock.ts';

/** Runs one task whenever it is woken and whenever it said it is next due, never inside itself. */
export class ScheduledTask {
  readonly #clock: Clock;
  readonly #task: (nowMs: number) => number;
  #cancel: (() => void) | undefined;
  #woken = false;
  #stopped = false;

  /** The task returns when it is next due, or Infinity. */
  constructor(clock: Clock, task: (nowMs: number) => number) {
    this.#clock = clock;
    this.#task = task;
  }

  /** Runs it once the caller is done, so a burst of calls costs one run. */
  readonly wake = (): void => {
    if (this.#woken) return;
    this.#woken = true;
    queueMicrotask(() => {
      this.#woken = false;
      this.#run();
    });
  };

  stop(): void {
    this.#stopped = true;
    this.#cancel?.();
  }

  readonly #run = (): void => {
    this.#cancel?.();
    if (this.#stopped) return;
    const dueMs = this.#task(this.#clock.now());
    this.#cancel = dueMs < Infinity && !this.#stopped ? this.#clock.at(dueMs, this.#run) : undefined;
  };
}
