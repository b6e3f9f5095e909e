// The quickest message is remembered for one or two of these, since routes change and so may the sender's clock.
const EPOCH_MS = 2000;

/** Tells how much longer than the quickest of late a message was on its way. The two clocks need not agree. */
export class TransitJitter {
  #epochStartMs = -Infinity;
  #leastMs = Infinity;
  #leastBeforeMs = Infinity;

  /** `sentAtMs` is by the sender's clock, and `nowMs` by the receiver's. */
  lateMs(sentAtMs: number, nowMs: number): number {
    if (nowMs - this.#epochStartMs > EPOCH_MS) {
      this.#leastBeforeMs = nowMs - this.#epochStartMs > 2 * EPOCH_MS ? Infinity : this.#leastMs;
      this.#leastMs = Infinity;
      this.#epochStartMs = nowMs;
    }
    this.#leastMs = Math.min(this.#leastMs, nowMs - sentAtMs);
    return nowMs - sentAtMs - Math.min(this.#leastMs, this.#leastBeforeMs);
  }
}
