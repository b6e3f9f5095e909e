/** A position that moves with the clock. It is always worked out from one anchor, so it cannot drift. */
export class Playhead {
  #anchorMs = 0;
  #anchor = 0;
  #rate = 0;

  /** Seconds of film per second: 0 at rest, negative in reverse. */
  get rate(): number {
    return this.#rate;
  }

  at(ms: number): number {
    return this.#anchor + ((ms - this.#anchorMs) / 1000) * this.#rate;
  }

  /** When it passes a position; never, while it rests. */
  dueAt(position: number): number {
    return this.#rate === 0 ? Infinity : this.#anchorMs + ((position - this.#anchor) / this.#rate) * 1000;
  }

  moveTo(position: number, ms: number): void {
    this.#anchor = position;
    this.#anchorMs = ms;
  }

  setRate(rate: number, ms: number): void {
    if (rate === this.#rate) return;
    this.moveTo(this.at(ms), ms);
    this.#rate = rate;
  }
}
