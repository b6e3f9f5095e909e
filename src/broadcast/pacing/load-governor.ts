import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import { snapRate } from '../rendition/rate-control.ts';
import type { Rendition, Tier } from '../rendition/rendition.ts';

// Broadcasting may take this share of the process's time. The rest is for keys, receipts and newcomers.
const BUSY_SHARE = 0.75;
// One slow turn, from a garbage collection or a busy machine, costs the basic tier no frame. The costly tier is
// forgiven less, because two of its slow turns in a row would make the process miss a frame altogether.
const BUSY_GRACE_MS = { basic: 150, costly: 15 };
const REVIEW_MS = 1_000;
const MOST_STRAIN = 6;
// Costly glyph sets get the time that the others leave, but at least this share, so that they never freeze.
const LEAST_COSTLY_SHARE = 0.1;

// Encoding may take this share. When renditions want more, those with the most work per viewer lose frames.
const ENCODING_SHARE = 0.5;
const ENCODING_MS_PER_TURN = 20;
const SHARE_ENCODING_MS = 250;
// These guesses stand until a rendition has been timed.
const MS_PER_CELL = { basic: 0.000_1, costly: 0.000_4 };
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

/** The load of the viewers of one tier. */
class TierLoad {
  /** Lambda is multiplied by this. It is above 1, for coarser frames, while the tier cannot keep up. */
  strain = 1;
  /** The shares of the process's time that its turns may take, and that encoding may take for each viewer. */
  busyShare = BUSY_SHARE;
  sharePerViewer = Infinity;
  busyUntil = 0;
  uplinkBusyUntil = 0;
  // These count from the last review.
  turns = 0;
  refused = 0;
  busyMs = 0;

  review(): void {
    const overloaded = this.refused > 0.1 * this.turns;
    this.strain = overloaded ? Math.min(MOST_STRAIN, this.strain * 1.4) : Math.max(1, this.strain / 1.15);
    this.turns = this.refused = this.busyMs = 0;
  }
}

/**
 * Shares the process's time and bandwidth evenly among the viewers of each tier. Nothing that the costly tier spends
 * counts against the basic one. Times are monotonic milliseconds.
 */
export class LoadGovernor {
  /** The byte rate that no viewer may exceed: a step of the ladder, or Infinity. */
  ceiling = Infinity;
  markIntervalMs = MARK_MS.least;
  /** How late a receipt may be through no fault of its link. */
  ownDelayMs = 0;

  readonly #marks = new TokenBucket();
  #maxBytesPerSecond = Infinity;
  #viewers = 0;
  readonly #tiers: Record<Tier, TierLoad> = { basic: new TierLoad(), costly: new TierLoad() };
  #reviewedAt = 0;
  #bytes = 0;
  #bytesPerSecond = 0;

  readonly #costs = new Map<Rendition, EncodingCost>();
  #sharedAt = 0;
  #turnEncodingMs = 0;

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

  strain(tier: Tier): number {
    return this.#tiers[tier].strain;
  }

  /** Whether a broadcast may give a tier its turn. When not, all the tier's viewers miss the frame alike. */
  beginTurn(tier: Tier, now: number): boolean {
    this.#review(now);
    this.#shareEncoding(now);
    const load = this.#tiers[tier];
    load.turns++;
    this.#turnEncodingMs = 0;
    if (now < load.busyUntil - BUSY_GRACE_MS[tier]) {
      load.refused++;
      return false;
    }
    return now >= load.uplinkBusyUntil - BANDWIDTH_GRACE_MS;
  }

  /** The tier's turn took `ms`, of the `totalMs` that all tiers have taken since the frame came. */
  endTurn(tier: Tier, startedAt: number, ms: number, totalMs: number): void {
    const load = this.#tiers[tier];
    load.busyMs += ms;
    load.busyUntil = Math.max(load.busyUntil, startedAt) + ms / load.busyShare;
    this.ownDelayMs = Math.max(this.ownDelayMs, TURNS_OF_DELAY * (totalMs - QUICK_TURN_MS));
  }

  hasSpareMarks(now: number): boolean {
    return this.#marks.available(MARKS, now) > 0;
  }

  marked(now: number): void {
    if (this.hasSpareMarks(now)) this.#marks.spend(1);
  }

  sent(tier: Tier, bytes: number, now: number): void {
    const { basic, costly } = this.#tiers;
    const ms = (1000 * bytes) / this.#maxBytesPerSecond;
    this.#bytes += bytes;
    costly.uplinkBusyUntil = Math.max(costly.uplinkBusyUntil, now) + ms;
    if (tier === 'basic') basic.uplinkBusyUntil = Math.max(basic.uplinkBusyUntil, now) + ms;
  }

  mayPaint(rendition: Rendition, now: number): boolean {
    const { costMs, paintedAt } = this.#costOf(rendition);
    const intervalMs = costMs / (this.#tiers[rendition.tier].sharePerViewer * rendition.viewers);
    if (intervalMs <= NOMINAL_FRAME_MS) return true;
    return now - paintedAt >= intervalMs && this.#turnEncodingMs < ENCODING_MS_PER_TURN;
  }

  painted(rendition: Rendition, ms: number, now: number): void {
    const cost = this.#costOf(rendition);
    // The cost rises slowly, because a paint that another process interrupted says nothing of the next.
    cost.costMs += (Math.min(ms, 3 * cost.costMs) - cost.costMs) / 8;
    cost.paintedAt = now;
    this.#turnEncodingMs += ms;
  }

  #costOf(rendition: Rendition): EncodingCost {
    let cost = this.#costs.get(rendition);
    if (!cost) {
      cost = { costMs: MS_PER_CELL[rendition.tier] * rendition.cells, paintedAt: -Infinity };
      this.#costs.set(rendition, cost);
    }
    return cost;
  }

  #shareEncoding(now: number): void {
    if (now - this.#sharedAt < SHARE_ENCODING_MS) return;
    this.#sharedAt = now;
    for (const rendition of this.#costs.keys()) if (rendition.viewers === 0) this.#costs.delete(rendition);
    const left = this.#shareWithin('basic', ENCODING_SHARE);
    this.#shareWithin('costly', Math.max(left, LEAST_COSTLY_SHARE));
  }

  /** Fills each rendition's need up to an equal share per viewer, and returns the share that none of them needs. */
  #shareWithin(tier: Tier, share: number): number {
    const needs = [...this.#costs]
      .filter(([rendition]) => rendition.tier === tier)
      .map(([{ viewers }, { costMs }]) => ({ viewers, share: costMs / NOMINAL_FRAME_MS }))
      .sort((a, b) => a.share / a.viewers - b.share / b.viewers);
    let left = share;
    let viewers = needs.reduce((sum, need) => sum + need.viewers, 0);
    for (const need of needs) {
      if (need.share / need.viewers > left / viewers) break;
      left -= need.share;
      viewers -= need.viewers;
    }
    this.#tiers[tier].sharePerViewer = viewers > 0 ? left / viewers : Infinity;
    return viewers > 0 ? 0 : left;
  }

  #review(now: number): void {
    const ms = now - this.#reviewedAt;
    if (ms < REVIEW_MS) return;
    const { basic, costly } = this.#tiers;
    this.#bytesPerSecond = (1000 * this.#bytes) / ms;
    costly.busyShare = Math.max(LEAST_COSTLY_SHARE, BUSY_SHARE - basic.busyMs / ms);
    basic.review();
    costly.review();
    this.#reviewedAt = now;
    this.ownDelayMs /= 2;
    this.#bytes = 0;
  }
}
