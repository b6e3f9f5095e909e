import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import { snapRate } from '../rendition/rate-control.ts';
import type { Rendition } from '../rendition/rendition.ts';

// Broadcasting may take this share of the process's time. The rest is for keys, receipts and newcomers.
const BUSY_SHARE = 0.75;
// One slow turn, from a garbage collection or a busy machine, costs nobody a frame.
const BUSY_GRACE_MS = 150;
const REVIEW_MS = 1_000;
const MOST_STRAIN = 6;

// Encoding may take this share. When renditions want more, those with the most work per viewer lose frames.
const ENCODING_SHARE = 0.5;
const ENCODING_MS_PER_TURN = 20;
// This guess stands until a rendition has been timed.
const MS_PER_CELL = 0.000_1;
const NOMINAL_FRAME_MS = 1000 / 30;

// First frames and captions come on top of the renditions' byte rates.
const BANDWIDTH_SHARE = 0.93;
const BANDWIDTH_GRACE_MS = 50;
// A picture with fewer bytes a second than this is not worth watching.
const LEAST_BYTES_PER_VIEWER = 12_000;

// Each receipt costs about as much as a frame, so a crowd is asked for fewer.
const MARK_MS = { least: 200, most: 750, perViewer: 1.5 };
// A mark waits for its turn's writes, and its receipt for the turns that follow and the receipts that they bring.
const TURNS_OF_DELAY = 5;
// Pacing allows for turns this long in any case.
const QUICK_TURN_MS = 15;
// Slow and new viewers are marked on every frame, while all marks together stay under this.
const MARKS: Rate = { perSecond: 5_000, burst: 500 };

interface EncodingCost {
  costMs: number;
  paintedAt: number;
}

/** Shares the process's time and bandwidth evenly among its viewers. Times are monotonic milliseconds. */
export class LoadGovernor {
  /** Lambda is multiplied by this. It is above 1, for coarser frames, while the process cannot keep up. */
  strain = 1;
  /** The byte rate that no viewer may exceed: a step of the ladder, or Infinity. */
  ceiling = Infinity;
  markIntervalMs = MARK_MS.least;
  /** How late a receipt may be through no fault of its link. */
  ownDelayMs = 0;

  readonly #marks = new TokenBucket();
  #maxBytesPerSecond = Infinity;
  #viewers = 0;
  #busyUntil = 0;
  #uplinkBusyUntil = 0;
  #reviewedAt = 0;
  #turns = 0;
  #refused = 0;
  #bytes = 0;
  #bytesPerSecond = 0;

  readonly #accounts = new WeakMap<Rendition, EncodingCost>();
  #turnEncodingMs = 0;
  /** The share of time that encoding may take for each of a rendition's viewers. */
  #sharePerViewer = Infinity;

  get saturated(): boolean {
    return this.#viewers > 0 && this.#maxBytesPerSecond / (this.#viewers + 1) < LEAST_BYTES_PER_VIEWER;
  }

  bytesPerSecond(now: number): number {
    this.#review(now);
    return this.#bytesPerSecond;
  }

  setMaxBytesPerSecond(max: number): void {
    this.#maxBytesPerSecond = max;
    this.countViewers(0);
  }

  countViewers(change: number): void {
    this.#viewers += change;
    this.ceiling = snapRate((BANDWIDTH_SHARE * this.#maxBytesPerSecond) / Math.max(1, this.#viewers));
    this.markIntervalMs = Math.min(MARK_MS.most, Math.max(MARK_MS.least, MARK_MS.perViewer * this.#viewers));
  }

  /** Whether a broadcast may take a turn. When not, all its viewers miss the frame alike. */
  beginTurn(now: number): boolean {
    this.#review(now);
    this.#turns++;
    this.#turnEncodingMs = 0;
    if (now < this.#busyUntil - BUSY_GRACE_MS) {
      this.#refused++;
      return false;
    }
    return now >= this.#uplinkBusyUntil - BANDWIDTH_GRACE_MS;
  }

  endTurn(startedAt: number, ms: number): void {
    this.#busyUntil = Math.max(this.#busyUntil, startedAt) + ms / BUSY_SHARE;
    this.ownDelayMs = Math.max(this.ownDelayMs, TURNS_OF_DELAY * (ms - QUICK_TURN_MS));
  }

  hasSpareMarks(now: number): boolean {
    return this.#marks.available(MARKS, now) > 0;
  }

  marked(now: number): void {
    if (this.hasSpareMarks(now)) this.#marks.spend(1);
  }

  sent(bytes: number, now: number): void {
    this.#bytes += bytes;
    this.#uplinkBusyUntil = Math.max(this.#uplinkBusyUntil, now) + (1000 * bytes) / this.#maxBytesPerSecond;
  }

  /** Fills each rendition's need up to an equal share per viewer, and hands what is left over to the rest. */
  shareEncoding(renditions: readonly Rendition[]): void {
    const needs = renditions
      .map((rendition) => ({ viewers: rendition.viewers, share: this.#account(rendition).costMs / NOMINAL_FRAME_MS }))
      .sort((a, b) => a.share / a.viewers - b.share / b.viewers);
    let left = ENCODING_SHARE;
    let viewers = needs.reduce((sum, need) => sum + need.viewers, 0);
    for (const need of needs) {
      if (need.share / need.viewers > left / viewers) break;
      left -= need.share;
      viewers -= need.viewers;
    }
    this.#sharePerViewer = viewers > 0 ? left / viewers : Infinity;
  }

  mayPaint(rendition: Rendition, now: number): boolean {
    const { costMs, paintedAt } = this.#account(rendition);
    const intervalMs = costMs / (this.#sharePerViewer * rendition.viewers);
    if (intervalMs <= NOMINAL_FRAME_MS) return true;
    return now - paintedAt >= intervalMs && this.#turnEncodingMs < ENCODING_MS_PER_TURN;
  }

  painted(rendition: Rendition, ms: number, now: number): void {
    const account = this.#account(rendition);
    // The cost rises slowly, because a paint that another process interrupted says nothing of the next.
    account.costMs += (Math.min(ms, 3 * account.costMs) - account.costMs) / 8;
    account.paintedAt = now;
    this.#turnEncodingMs += ms;
  }

  #account(rendition: Rendition): EncodingCost {
    let account = this.#accounts.get(rendition);
    if (!account) {
      account = { costMs: MS_PER_CELL * rendition.cells, paintedAt: -Infinity };
      this.#accounts.set(rendition, account);
    }
    return account;
  }

  #review(now: number): void {
    if (now - this.#reviewedAt < REVIEW_MS) return;
    this.#bytesPerSecond = (1000 * this.#bytes) / (now - this.#reviewedAt);
    this.strain =
      this.#refused > 0.1 * this.#turns ? Math.min(MOST_STRAIN, this.strain * 1.4) : Math.max(1, this.strain / 1.15);
    this.#reviewedAt = now;
    this.ownDelayMs /= 2;
    this.#turns = this.#refused = this.#bytes = 0;
  }
}
