/** The least value of late. One is remembered for between one and two epochs. */
export class RecentMinimum {
  readonly #epochMs: number;
  #epochStartMs = 0;
  #least = Infinity;
  #leastBefore = Infinity;

  constructor(epochMs: number) {
    this.#epochMs = epochMs;
  }

  get value(): number {
    return Math.min(this.#least, this.#leastBefore);
  }

  note(value: number, nowMs: number): void {
    if (nowMs - this.#epochStartMs > this.#epochMs) {
      this.#leastBefore = this.#least;
      this.#least = Infinity;
      this.#epochStartMs = nowMs;
    }
    this.#least = Math.min(this.#least, value);
  }
}
