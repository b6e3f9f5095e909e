import { RATE_STEP, snapRate } from '../rendition/rate-control.ts';
import type { Receipt } from './receipts.ts';

// The estimate of a link's rate looks about this far back.
const MEMORY_MS = 600;
// Only this share of that rate is used. The rest drains the queue that a scene cut leaves.
const HEADROOM = 0.92;
// A queue must stand this deep for this long before it is taken for a slow link rather than a hiccup.
const QUEUE_MS = 70;
const STANDING_MS = 300;
const PLAINLY_QUEUED_MS = 400;
// A change of rate needs this long to show its effect.
const SETTLE_MS = 1_000;
// Jitter makes a link look no faster than it is being used, so more is tried now and then: less often when it fails.
const FIRST_TRY_MS = 4_000;
const LAST_TRY_MS = 32_000;

/** The byte rate that one viewer's link can bear. */
export class BandwidthEstimator {
  /** A step of the ladder of rates, or Infinity. */
  bytesPerSecond = Infinity;

  #bytes = 0;
  #busyMs = 0;
  #measuredAt = 0;
  #queuedSince: number | undefined;
  #changedAt = -Infinity;
  #tryAfterMs = FIRST_TRY_MS;
  /** How many tries in a row have held. */
  #tries = 0;

  measure({ delayMs, bytes, busyMs }: Receipt, ownMs: number, now: number): void {
    if (bytes === 0) return;
    const kept = Math.exp((this.#measuredAt - now) / MEMORY_MS);
    this.#bytes = this.#bytes * kept + bytes;
    this.#busyMs = this.#busyMs * kept + busyMs;
    this.#measuredAt = now;
    const linkRate = (1000 * this.#bytes) / Math.max(1, this.#busyMs);

    const queuedMs = delayMs - ownMs - (1000 * bytes) / this.bytesPerSecond;
    if (queuedMs < QUEUE_MS) {
      this.#queuedSince = undefined;
      const fitting = HEADROOM * linkRate;
      if (fitting > this.bytesPerSecond * RATE_STEP && now - this.#changedAt > SETTLE_MS) this.#set(fitting, now);
      return;
    }
    this.#queuedSince ??= now;
    if (queuedMs > PLAINLY_QUEUED_MS || now - this.#queuedSince > STANDING_MS) this.lower(linkRate, now);
  }

  /** The link is full, and carries this much. */
  lower(linkRate: number, now: number): void {
    if (snapRate(HEADROOM * linkRate) >= this.bytesPerSecond) return;
    if (this.#tries > 0) this.#tryAfterMs = Math.min(2 * this.#tryAfterMs, LAST_TRY_MS);
    this.#tries = 0;
    this.#set(HEADROOM * linkRate, now);
  }

  /** The link has kept up. At `plenty` the picture is as good as it gets, and the limit is lifted. */
  raise(plenty: number, now: number): void {
    const waitMs = this.#tries > 0 ? 2 * SETTLE_MS : this.#tryAfterMs;
    if (this.bytesPerSecond < plenty && this.#queuedSince === undefined && now - this.#changedAt > waitMs) {
      this.#set(this.bytesPerSecond * RATE_STEP ** (2 ** this.#tries++), now);
    }
    if (this.bytesPerSecond < plenty) return;
    this.bytesPerSecond = Infinity;
    this.#tries = 0;
    this.#tryAfterMs = FIRST_TRY_MS;
  }

  #set(bytesPerSecond: number, now: number): void {
    this.bytesPerSecond = snapRate(bytesPerSecond + 1);
    this.#changedAt = now;
  }
}
