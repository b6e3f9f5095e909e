import type { Caption } from '../../broadcast/interface.ts';
import { covers } from '../../broadcast/margins-and-captions.ts';
import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import type { ChatReplica } from '../chat/replica.ts';
import type { ChatContent } from './chat-lines.ts';

// This leaves half of chat's 2 kB/s for the echo of a viewer's own typing. A calm room never uses up the burst.
const BYTES: Rate = { perSecond: 1000, burst: 3200 };
// Moving to a caption, and resetting the pen after it.
const PLACING_BYTES = 11;

/** About what it takes to turn one list of captions into another. */
function redrawBytes(before: readonly Caption[], after: readonly Caption[]): number {
  const drawn = after.filter((caption) => !before.includes(caption));
  const erased = before.filter((caption) => !after.includes(caption) && !drawn.some((other) => covers(other, caption)));
  const sizes = [...drawn.map(({ bytes }) => bytes.length), ...erased.map(({ cols }) => cols)];
  return sizes.reduce((sum, size) => sum + size + PLACING_BYTES, 0);
}

/**
 * The chat as it is drawn on the screens of one size. It stands still while redrawing it has cost too much, so a busy
 * room's lines come in batches.
 */
export class ChatBudget {
  content: ChatContent;
  readonly #copy: ChatReplica;
  readonly #bytes = new TokenBucket();
  /** What has been spent on drawing this content. */
  #chargedBytes = 0;

  constructor(copy: ChatReplica, nowMs: number) {
    this.#copy = copy;
    this.content = this.#read(nowMs);
  }

  /** 0 when the content may move on. */
  waitMs(nowMs: number): number {
    return Math.max(0, (-1000 * this.#bytes.available(BYTES, nowMs)) / BYTES.perSecond);
  }

  /** Brings the content up to date if it may, and returns whether it did. */
  advance(nowMs: number): boolean {
    if (this.waitMs(nowMs) > 0) return false;
    this.content = this.#read(nowMs);
    this.#chargedBytes = 0;
    return true;
  }

  /** Of the layouts that are redrawn after one `advance`, only the dearest counts, since each viewer has only one. */
  charge(before: readonly Caption[], after: readonly Caption[]): void {
    const more = Math.max(0, redrawBytes(before, after) - this.#chargedBytes);
    this.#bytes.spend(more);
    this.#chargedBytes += more;
  }

  #read(nowMs: number): ChatContent {
    return { ...this.#copy.state, atMs: nowMs, audience: this.#copy.audience() };
  }
}
