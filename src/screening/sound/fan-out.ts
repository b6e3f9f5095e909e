import type { SoundListener } from '../feed.ts';

/** The listeners of one feed in one process. All are sent the sound as early as the most demanding wants it. */
export class SoundFanOut {
  leadMs = 0;
  readonly #listeners = new Set<{ readonly hear: SoundListener; readonly leadMs: number }>();
  readonly #onChange: () => void;

  /** `onChange` is called when the first has come, when the last has gone, and when `leadMs` has changed. */
  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  get size(): number {
    return this.#listeners.size;
  }

  /** Gives the function that removes it. */
  add(hear: SoundListener, leadMs: number): () => void {
    const listener = { hear, leadMs };
    this.#listeners.add(listener);
    this.#review(this.size === 1);
    return () => {
      if (this.#listeners.delete(listener)) this.#review(this.size === 0);
    };
  }

  send(mp3: Uint8Array, aheadMs: number | undefined): void {
    for (const { hear } of this.#listeners) hear(mp3, aheadMs);
  }

  #review(changed: boolean): void {
    const before = this.leadMs;
    this.leadMs = 0;
    for (const { leadMs } of this.#listeners) this.leadMs = Math.max(this.leadMs, leadMs);
    if (changed || this.leadMs !== before) this.#onChange();
  }
}
