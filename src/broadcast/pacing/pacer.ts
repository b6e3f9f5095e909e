import { STALL_TIMEOUT_MS } from '../../terminal/connection.ts';
import { BandwidthEstimator } from './bandwidth-estimator.ts';
import { Receipts } from './receipts.ts';

// Frames stop while a receipt is this much later than the round trip.
const OVERDUE_MS = 160;
// On a slow link, sound waits behind that queue and one more frame, and its player has little in hand.
const OVERDUE_BESIDE_SOUND_MS = 50;
// Until a link has shown what it can carry, it may hold this much, or as much as it has delivered.
const FIRST_WINDOW_BYTES = 16_000;
const PROVEN_BYTES = 200_000;
// A client that has answered none of this many marks is sent no more.
const UNANSWERED_MARKS = 12;
const PROBE_AFTER_MS = 2_000;
// A mark behind a frame also times the frame, so a slow link is sent one ahead of a frame this often.
const BARE_MARK_MS = 1_000;
// A socket that holds no more than this is not falling behind.
const IDLE_SOCKET_BYTES = 1_024;
const REVIEW_MS = 1_000;
const TOO_MANY_SKIPS = 0.3;

/**
 * Decides when one viewer may be sent a frame, and at what byte rate. Times are monotonic milliseconds, and `ownMs` is
 * how much of a receipt's delay may be this process's doing.
 */
export class Pacer {
  readonly stats = { fps: 0, lagMs: null as number | null, bytesPerSecond: 0 };
  readonly #marks: boolean;
  readonly #besideSound: boolean;
  readonly #receipts = new Receipts();
  readonly #estimator = new BandwidthEstimator();
  #readyAt: number;
  #bareMarkAt = -Infinity;

  #reviewedAt: number;
  #turns = 0;
  #skips = 0;
  #frames = 0;
  #bytes = 0;
  #strugglingReviews = 0;

  /** Without `marks`, only the socket paces the viewer. With `besideSound`, the link carries their sound too. */
  constructor(marks: boolean, now: number, besideSound = false) {
    this.#besideSound = besideSound;
    this.#marks = marks;
    this.#readyAt = now;
    this.#reviewedAt = now;
  }

  /** A step of the ladder, or Infinity. */
  get allowance(): number {
    return this.#estimator.bytesPerSecond;
  }

  get outstandingMarks(): number {
    return this.#receipts.outstanding;
  }

  /** Whether to send this turn. `plenty` is a byte rate beyond which this viewer's picture gets no better. */
  takeTurn(queuedBytes: number, plenty: number, ownMs: number, now: number): boolean {
    if (now - this.#reviewedAt >= REVIEW_MS) this.#review(plenty, now);
    this.#turns++;
    if (queuedBytes > IDLE_SOCKET_BYTES || this.#awaitsReceipt(ownMs, now)) {
      this.#skips++;
      return false;
    }
    this.#readyAt = now;
    return true;
  }

  isStalled(now: number): boolean {
    return now - this.#readyAt > STALL_TIMEOUT_MS;
  }

  /** Whether to send a mark in place of a skipped frame, in case an answer was lost. It is counted as sent. */
  takeProbe(now: number): boolean {
    const { lastReceiptAt, lastMarkAt, outstanding } = this.#receipts;
    if (lastReceiptAt === undefined || outstanding === 0) return false;
    if (now - Math.max(lastReceiptAt, lastMarkAt) < PROBE_AFTER_MS) return false;
    this.#receipts.marked(now, true);
    return true;
  }

  /** Whether to send a mark ahead of this frame. It is counted as sent. */
  takeBareMark(spare: boolean, now: number): boolean {
    const first = this.#bareMarkAt === -Infinity;
    const due = first || (spare && this.allowance < Infinity && now - this.#bareMarkAt > BARE_MARK_MS);
    if (!due || !this.#mayMark()) return false;
    this.#bareMarkAt = now;
    this.#receipts.marked(now);
    return true;
  }

  /**
   * Notes a write, and says whether to end it with a mark. A healthy viewer needs one every `intervalMs`, and a slow
   * or new one gets no more unless there are marks to `spare`. The `bytes` leave out the protocol's framing, as a
   * rendition's byte rate does, so that the allowance is what the link has room for besides.
   */
  send(bytes: number, isFrame: boolean, intervalMs: number, spare: boolean, now: number): boolean {
    const receipts = this.#receipts;
    receipts.sent(bytes, now);
    const watched = this.allowance < Infinity || (receipts.confirmedBytes < PROVEN_BYTES && isFrame);
    if (!this.#mayMark() || (!(watched && spare) && now - receipts.lastMarkAt < intervalMs)) return false;
    receipts.marked(now);
    return true;
  }

  /** Counts a write and its marks for the `stats`. */
  count(wireBytes: number, isFrame: boolean): void {
    this.#bytes += wireBytes;
    if (isFrame) this.#frames++;
  }

  /** Returns how far behind the viewer's screen is, when the receipt tells. */
  receive(now: number, ownMs: number): number | undefined {
    const receipt = this.#receipts.received(now);
    if (!receipt) return undefined;
    this.#estimator.measure(receipt, ownMs, now);
    this.stats.lagMs = Math.round(receipt.roundTripMs - this.#receipts.baseMs / 2);
    return this.stats.lagMs;
  }

  #mayMark(): boolean {
    const { lastReceiptAt, outstanding } = this.#receipts;
    return this.#marks && (lastReceiptAt !== undefined || outstanding < UNANSWERED_MARKS);
  }

  #awaitsReceipt(ownMs: number, now: number): boolean {
    const receipts = this.#receipts;
    if (receipts.lastReceiptAt === undefined || receipts.outstanding === 0) return false;
    const { confirmedBytes, unconfirmedBytes } = receipts;
    if (confirmedBytes < PROVEN_BYTES && unconfirmedBytes > Math.max(FIRST_WINDOW_BYTES, confirmedBytes)) return true;
    const holdsUpSound = this.#besideSound && this.allowance < Infinity;
    return receipts.overdueMs(now) > (holdsUpSound ? OVERDUE_BESIDE_SOUND_MS : OVERDUE_MS) + ownMs;
  }

  #review(plenty: number, now: number): void {
    const seconds = (now - this.#reviewedAt) / 1000;
    const lastBytesPerSecond = this.stats.bytesPerSecond;
    this.stats.fps = Math.round(this.#frames / seconds);
    this.stats.bytesPerSecond = Math.round(this.#bytes / seconds);
    this.#strugglingReviews = this.#skips > TOO_MANY_SKIPS * this.#turns ? this.#strugglingReviews + 1 : 0;

    // Receipts measure a link far better, so the skips decide only where there are none.
    if (this.#strugglingReviews >= 2 && this.#receipts.lastReceiptAt === undefined) {
      this.#estimator.lower((lastBytesPerSecond + this.stats.bytesPerSecond) / 2, now);
    } else if (this.#skips === 0) {
      this.#estimator.raise(plenty, now);
    }
    this.#reviewedAt = now;
    this.#turns = this.#skips = this.#frames = this.#bytes = 0;
  }
}
