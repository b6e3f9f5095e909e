import type { Caption } from '../../broadcast/subscription.ts';
import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import type { ChatCopy } from '../chat/chat-copy.ts';
import type { ChatContent } from './chat-lines.ts';

// With what a viewer's own typing takes, this keeps chat under 2 kB/s. A calm room never uses up the burst.
const BYTES: Rate = { perSecond: 1100, burst: 4000 };
// Moving to a caption, and resetting the pen after it.
const PLACING_BYTES = 11;

/** About what it takes to turn one list of captions into another. */
export function redrawBytes(before: readonly Caption[], after: readonly Caption[]): number {
  const drawn = after.filter((caption) => !before.includes(caption));
  const rows = new Set(drawn.map(({ row }) => row));
  const erased = before.filter((caption) => !after.includes(caption) && !rows.has(caption.row));
  const sizes = [...drawn.map(({ bytes }) => bytes.length), ...erased.map(({ cols }) => cols)];
  return sizes.reduce((sum, size) => sum + size + PLACING_BYTES, 0);
}

/** Holds the chat that is drawn still while redrawing it has cost too much, so that a busy room's lines come in batches. */
export class ChatBudget {
  readonly #copy: ChatCopy;
  readonly #bytes = new TokenBucket();
  #content: ChatContent | undefined;

  constructor(copy: ChatCopy) {
    this.#copy = copy;
  }

  /** 0 when the drawn chat may move on. */
  waitMs(nowMs: number): number {
    return Math.max(0, (-1000 * this.#bytes.available(BYTES, nowMs)) / BYTES.perSecond);
  }

  content(nowMs: number): ChatContent {
    if (!this.#content || this.waitMs(nowMs) === 0) {
      this.#content = { ...this.#copy.state, atMs: nowMs, audience: this.#copy.audience() };
    }
    return this.#content;
  }

  /** Only a redraw for which the chat moved on is charged. */
  charge(nowMs: number, bytes: number): void {
    if (this.#content?.atMs === nowMs) this.#bytes.spend(bytes);
  }
}
