/** Only viewers with the same byte rate can share a rendition, so rates form a ladder with this ratio between steps. */
export const RATE_STEP = 2 ** (1 / 4);
const LOWEST_BYTES_PER_SECOND = 2_000;

// Bytes fall roughly as this power of lambda.
const BYTES_EXPONENT = 0.6;
const MOST_LAMBDA = 100_000;
// Below this many bytes for each cell of each frame, fewer and better frames look better.
const THIN_BYTES_PER_CELL = { plain: 1.2, compressed: 0.35 };
const LEAST_FPS = 12;
// A scene cut may take the bytes of this many frames. Each frame after it repays a share of the debt.
const BURST_FRAMES = 2;
const REPAID_SHARE = 0.4;
// Credit is capped, because a link cannot save up its idle time.
const MOST_CREDIT_MS = 30;
const MOST_DEBT_MS = 120;

/** The highest step of `anchor * step ** n` that is at most `value`. */
export function stepBelow(value: number, anchor: number, step: number): number {
  return anchor * step ** Math.floor(Math.log(value / anchor) / Math.log(step) + 1e-9);
}

/** The highest byte rate on the ladder that is at most this one, or else the lowest. */
export function snapRate(bytesPerSecond: number): number {
  const lowest = LOWEST_BYTES_PER_SECOND;
  return Math.floor(stepBelow(Math.max(bytesPerSecond + 1, lowest), lowest, RATE_STEP));
}

/** Holds a rendition to a byte rate on the wire, by its lambda and then by its frame rate. */
export class RateControl {
  readonly #bytesPerMs: number;
  readonly #thinBytes: number;
  #lambda = 0;
  #debtBytes = 0;
  #spentAt = -Infinity;
  #targetBytes = 0;

  constructor(bytesPerSecond: number, cells: number, compressed: boolean) {
    this.#bytesPerMs = bytesPerSecond / 1000;
    this.#thinBytes = THIN_BYTES_PER_CELL[compressed ? 'compressed' : 'plain'] * cells;
  }

  /** A frame that takes more should be painted again, more coarsely. */
  get mostBytes(): number {
    return BURST_FRAMES * this.#targetBytes;
  }

  /** The lambda for a frame now, no less than `least`, or undefined when it is to be left out. */
  plan(least: number, frameMs: number, now: number): number | undefined {
    const thinness = this.#thinBytes / (this.#bytesPerMs * frameMs);
    const every = Math.max(1, Math.min(Math.ceil(thinness), Math.floor(1000 / LEAST_FPS / frameMs + 0.05)));
    const sinceMs = now - this.#spentAt;
    if (sinceMs < (every - 0.5) * frameMs && every > 1) return undefined;
    if (this.#debtAt(now) > MOST_DEBT_MS * this.#bytesPerMs) return undefined;
    this.#targetBytes = this.#bytesPerMs * every * frameMs;
    this.#lambda = Math.max(least, this.#lambda);
    return this.#lambda;
  }

  /** The lambda with which to paint again a frame that took too many bytes. */
  coarsen(bytes: number): number {
    return this.#aim(bytes, 0.75 * this.mostBytes, 1);
  }

  spend(bytes: number, now: number): void {
    const debt = this.#debtAt(now);
    this.#debtBytes = debt + bytes;
    this.#spentAt = now;
    const owed = REPAID_SHARE * (this.#debtBytes - this.#targetBytes);
    // Only part of the correction is made, because a fine frame leaves the next one less to do, and all of it would swing.
    this.#aim(Math.max(bytes, this.#targetBytes / 3), Math.max(this.#targetBytes - owed, this.#targetBytes / 2), 0.3);
  }

  #debtAt(now: number): number {
    return Math.max(this.#debtBytes - (now - this.#spentAt) * this.#bytesPerMs, -MOST_CREDIT_MS * this.#bytesPerMs);
  }

  #aim(bytes: number, wanted: number, gain: number): number {
    this.#lambda = Math.min(MOST_LAMBDA, this.#lambda * (bytes / wanted) ** (gain / BYTES_EXPONENT));
    return this.#lambda;
  }
}
