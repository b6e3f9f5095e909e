// A queue that stands this deep for this long is a slow link, not a hiccup.
const QUEUED_MS = 150;
const STANDING_MS = 1000;
const PLAINLY_QUEUED_MS = 700;
// Ten times as fast as two clocks drift apart.
const DRIFT = 0.001;

/** Tells from two clocks that need not agree whether messages are queueing: each is compared with the quickest so far. */
export class Lateness {
  #leastOffsetMs = Infinity;
  #lastMs = 0;
  #queuedSinceMs: number | undefined;

  /** `sentAtMs` is by the sender's clock, and `nowMs` by the receiver's. */
  isBehind(sentAtMs: number, nowMs: number): boolean {
    const offsetMs = nowMs - sentAtMs;
    this.#leastOffsetMs = Math.min(offsetMs, this.#leastOffsetMs + DRIFT * (nowMs - this.#lastMs));
    this.#lastMs = nowMs;
    const lateMs = offsetMs - this.#leastOffsetMs;
    this.#queuedSinceMs = lateMs > QUEUED_MS ? (this.#queuedSinceMs ?? nowMs) : undefined;
    return lateMs > PLAINLY_QUEUED_MS || nowMs - (this.#queuedSinceMs ?? nowMs) > STANDING_MS;
  }
}
