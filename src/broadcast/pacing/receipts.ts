import { RecentMinimum } from '../../time/recent-minimum.ts';

/** What one receipt told of the link. */
export interface Receipt {
  /** From the mark's sending to its answer. */
  readonly roundTripMs: number;
  /** The part of that spent behind data. */
  readonly delayMs: number;
  /** The bytes between the mark before and this one. */
  readonly bytes: number;
  /** How long the link had those bytes to carry. */
  readonly busyMs: number;
}

interface SentMark {
  readonly sentAt: number;
  readonly bytes: number;
  readonly firstByteAt: number;
}

// The quickest round trip stands for an empty link. It is kept for one or two of these, since routes change.
const EPOCH_MS = 8_000;
const PROMPT_MS = 40;

/** Matches a viewer's receipts to the marks that were sent, oldest first. */
export class Receipts {
  /** Bytes that are known to have arrived. */
  confirmedBytes = 0;
  /** Bytes sent since. */
  unconfirmedBytes = 0;
  lastReceiptAt: number | undefined;
  lastMarkAt = -Infinity;

  #marks: SentMark[] = [];
  #unmarkedBytes = 0;
  #firstByteAt = 0;
  #probed = false;
  readonly #quickestMs = new RecentMinimum(EPOCH_MS);

  get outstanding(): number {
    return this.#marks.length;
  }

  /** The round trip of an empty link. */
  get baseMs(): number {
    return this.#quickestMs.value;
  }

  /** How much longer than on an empty link the oldest mark has been away. */
  overdueMs(now: number): number {
    const oldest = this.#marks[0];
    return oldest ? now - oldest.sentAt - this.baseMs : 0;
  }

  sent(bytes: number, now: number): void {
    if (this.#unmarkedBytes === 0) this.#firstByteAt = now;
    this.#unmarkedBytes += bytes;
    this.unconfirmedBytes += bytes;
  }

  /** A `probe` follows a long silence. If it comes straight back, the answers to the marks before it were lost. */
  marked(now: number, probe = false): void {
    this.#marks.push({
      sentAt: now,
      bytes: this.#unmarkedBytes,
      firstByteAt: this.#unmarkedBytes ? this.#firstByteAt : now,
    });
    this.#unmarkedBytes = 0;
    this.#probed = probe;
    this.lastMarkAt = now;
  }

  /** Returns undefined for a receipt that tells nothing. */
  received(now: number): Receipt | undefined {
    const mark = this.#marks.shift();
    if (!mark) return undefined;
    const previousAt = this.lastReceiptAt ?? -Infinity;
    this.lastReceiptAt = now;
    this.confirmedBytes += mark.bytes;
    this.unconfirmedBytes -= mark.bytes;

    if (this.#probed && Math.abs(now - this.lastMarkAt - this.baseMs) < PROMPT_MS) {
      this.#marks = [];
      this.#probed = false;
      this.unconfirmedBytes = this.#unmarkedBytes;
      return undefined;
    }

    const roundTripMs = now - mark.sentAt;
    this.#quickestMs.note(roundTripMs, now);
    const busyMs = now - Math.max(previousAt, mark.firstByteAt + this.baseMs);
    return { roundTripMs, delayMs: roundTripMs - this.baseMs, bytes: mark.bytes, busyMs };
  }
}
