import type { Feed } from '../screening/feed.ts';
import type { Demand, SoundMessage } from './messages.ts';

/** Sends one feed's sound downstream while it is wanted, as early as any process there wants it. */
export class SoundSender {
  readonly #id: string;
  readonly #feed: Feed;
  readonly #send: (message: SoundMessage) => void;
  #listening: { readonly leadMs: number; stop(): void } | undefined;
  /** An older edge plays each frame as it arrives, so while one listens none may leave before it is due. */
  #holdsBack = false;

  constructor(id: string, feed: Feed, send: (message: SoundMessage) => void) {
    this.#id = id;
    this.#feed = feed;
    this.#send = send;
  }

  /** Takes the demands that want this sound. */
  serve(demands: readonly Demand[]): void {
    const before = this.#listening;
    this.#holdsBack = demands.some(({ soundLeadMs }) => soundLeadMs === undefined);
    const leadMs = Math.max(...demands.map(({ soundLeadMs = 0 }) => soundLeadMs));
    if (leadMs === before?.leadMs) return;
    this.#listening = demands.length > 0 ? { leadMs, stop: this.#feed.listen(this.#hear, leadMs) } : undefined;
    // This comes last, so that the feed's encoder does not stop and start again.
    before?.stop();
  }

  readonly #hear = (bytes: Uint8Array, aheadMs?: number): void => {
    const message = { type: 'sound', feed: this.#id, bytes } as const;
    const sentMs = Math.round(performance.now());
    if (aheadMs === undefined) this.#send(message);
    else if (this.#holdsBack) setTimeout(() => this.#listening && this.#send(message), aheadMs).unref();
    else this.#send({ ...message, times: { sentMs, dueMs: sentMs + Math.round(aheadMs) } });
  };
}
