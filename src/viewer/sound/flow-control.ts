import { Receipts } from '../../broadcast/pacing/receipts.ts';
import type { Outlet } from '../../terminal/connection.ts';
import type { Clock } from '../../time/clock.ts';

// About half a second of sound. A listener further behind misses what comes meanwhile, and so catches up.
const MAX_QUEUED_BYTES = 8192;
// The kernel and the network can hold minutes more, which only receipts reveal. This allows a round trip of a second.
const MAX_UNCONFIRMED_BYTES = 24_576;
// Five frames. A delay on the way is seen as up to this much shorter than it was.
const BYTES_PER_MARK = 1920;

/** The way to one listener, and what receipts tell of it. */
export class SoundLink {
  /** When something was last sent. */
  sentAtMs: number;
  readonly #outlet: Outlet;
  readonly #clock: Pick<Clock, 'now'>;
  readonly #receipts = new Receipts();
  #unmarkedBytes = 0;
  #heldUpMs: number | undefined;

  constructor(outlet: Outlet, clock: Pick<Clock, 'now'>) {
    this.#outlet = outlet;
    this.#clock = clock;
    this.sentAtMs = clock.now();
  }

  /** One way, when the link is empty. */
  get latencyMs(): number {
    const { baseMs } = this.#receipts;
    return baseMs < Infinity ? baseMs / 2 : 0;
  }

  /** Whether the listener has confirmed all that was marked. */
  get isSettled(): boolean {
    return this.#receipts.outstanding === 0;
  }

  /** How long the oldest frames that are still on their way have been held up. */
  get overdueMs(): number {
    return this.#receipts.overdueMs(this.#clock.now());
  }

  /** The longest that any frame was held up, of those confirmed since the last call, if any were. */
  takeHeldUpMs(): number | undefined {
    const heldUpMs = this.#heldUpMs;
    this.#heldUpMs = undefined;
    return heldUpMs;
  }

  /** Sends a frame, unless the listener is behind. */
  send(mp3: Uint8Array): void {
    const outlet = this.#outlet;
    if (outlet.queuedBytes > MAX_QUEUED_BYTES || this.#receipts.unconfirmedBytes > MAX_UNCONFIRMED_BYTES) return;
    this.sentAtMs = this.#clock.now();
    outlet.write(mp3);
    if (!outlet.mark) return;
    this.#receipts.sent(mp3.length, this.sentAtMs);
    this.#unmarkedBytes += mp3.length;
    if (this.#unmarkedBytes >= BYTES_PER_MARK) this.mark();
  }

  /** Asks for a receipt for all that has been sent. */
  mark(): void {
    if (this.#unmarkedBytes === 0) return;
    this.#unmarkedBytes = 0;
    this.#receipts.marked(this.#clock.now());
    this.#outlet.mark?.(() => {
      this.#heldUpMs = Math.max(this.#heldUpMs ?? 0, this.#receipts.received(this.#clock.now())?.delayMs ?? 0);
    });
  }
}
