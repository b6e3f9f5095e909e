import type { ReceiptKind } from '../broadcast/interface.ts';
import { mayBeUtf8, probe, type Replies } from '../terminal/capabilities.ts';
import type { Connection } from '../terminal/connection.ts';
import { CLEAR_SCREEN, TAKE_SCREEN } from '../terminal/escape-sequences.ts';
import type { Input } from '../terminal/input-parser.ts';

// The picture waits no longer than this for the terminal's replies. Later ones still count, at the cost of a redraw.
const DEADLINE_MS = 250;
// A terminal that has been silent this long will not answer.
const SILENCE_MS = 1000;

/** Takes over a terminal's screen and asks what it is. */
export class TerminalHandshake {
  readonly #connection: Connection;
  readonly #onSettled: () => void;
  /** It was taken for netcat at first, so a picture may lie on the screen that the viewer comes back to. */
  readonly #late: boolean;
  #sentAt: number | undefined;
  #replies: Replies = {};
  #deadline: NodeJS.Timeout | undefined;

  /** `onSettled` is called when the terminal has answered, and at the deadline if that comes first. */
  constructor(connection: Connection, onSettled: () => void) {
    this.#connection = connection;
    this.#onSettled = onSettled;
    this.#late = !connection.terminal.interactive;
  }

  /** Sends the queries once, and only to an interactive terminal. */
  begin(deadlineMs = DEADLINE_MS): void {
    const connection = this.#connection;
    if (!connection.terminal.interactive || this.#sentAt !== undefined) return;
    this.#sentAt = performance.now();
    this.#deadline = setTimeout(() => this.#conclude(), deadlineMs);
    connection.write(
      Buffer.from((this.#late ? CLEAR_SCREEN : '') + TAKE_SCREEN + probe(mayBeUtf8(connection.terminal))),
    );
  }

  /** Drawing may begin. */
  get over(): boolean {
    return this.#deadline === undefined;
  }

  get replies(): Replies {
    return this.#replies;
  }

  /** How this terminal can confirm what it has read: by cursor reports, through the protocol, or not at all. */
  get receiptKind(): ReceiptKind {
    if (this.#replies.column !== undefined) return 'cursor';
    return this.#connection.terminal.interactive && this.#connection.mark ? 'link' : 'none';
  }

  /** The replies may still be on their way. */
  get awaited(): boolean {
    return this.#unanswered && performance.now() - (this.#sentAt ?? 0) < SILENCE_MS;
  }

  get #unanswered(): boolean {
    return this.#sentAt !== undefined && this.#replies.column === undefined;
  }

  /** Takes the input if it answers one of the queries. */
  take(input: Input): boolean {
    if (!this.#unanswered || input.type === 'key' || input.type === 'mouse') return false;
    if (input.type === 'cursor') {
      this.#replies = { ...this.#replies, column: input.col };
      this.#conclude();
    } else {
      this.#replies = { ...this.#replies, [input.type]: input.parameters };
    }
    return true;
  }

  cancel(): void {
    clearTimeout(this.#deadline);
    this.#deadline = undefined;
  }

  #conclude(): void {
    this.cancel();
    this.#onSettled();
  }
}
