import type { Connection } from '../terminal/connection.ts';
import type { Look } from '../terminal/drawing-modes.ts';
import type { Rect, Size } from '../terminal/size-and-rect.ts';

export const QUALITIES = ['low', 'good', 'best'] as const;
export type Quality = (typeof QUALITIES)[number];

/** How one viewer wants the picture. */
export interface Viewport extends Look {
  readonly screen: Size;
  /** Rows at the foot of the screen that the picture leaves free. */
  readonly footRows: number;
  /** Where the picture's first cell goes, given the columns and rows that it leaves free. By default it is centred. */
  readonly place?: ((spare: Size) => Pick<Rect, 'col' | 'row'>) | undefined;
}

/** A run of text on one row, in front of the picture or beside it. It must keep off the screen's last cell. */
export interface Caption {
  readonly col: number;
  readonly row: number;
  /** The columns that it covers. */
  readonly cols: number;
  /** Its colours and its text, in the terminal's encoding. */
  readonly bytes: Uint8Array;
}

/** The way to one viewer's terminal. */
export interface FrameSink extends Pick<Connection, 'queuedBytes' | 'compressed' | 'framingBytes' | 'sound'> {
  /** Unless it leaves `queuedBytes` above 0, the chunks' memory is used again for the next frame. */
  write(...chunks: Uint8Array[]): void;
  /** Asks the protocol for a receipt. */
  mark?(): void;
}

/**
 * A mark asks a client to answer once it has read all that came before, and the answer is a receipt. The mark is a
 * cursor position request, or the protocol's own `FrameSink.mark`, or there is none.
 */
export type ReceiptKind = 'cursor' | 'link' | 'none';

export interface SubscriptionOptions {
  readonly link: FrameSink;
  readonly marks: ReceiptKind;
  readonly view: Viewport;
  /** The picture has its first place, or a new one: the moment to place captions around it. */
  readonly onLayout: (picture: Rect) => void;
  /** Nothing has got through for a minute. The subscription has ended. */
  readonly onStall: () => void;
  /** Sending to this viewer threw. The subscription has ended, and the others go on. */
  readonly onFault: (error: unknown) => void;
}

export interface SubscriptionStats {
  readonly fps: number;
  readonly lagMs: number | null;
  /** On the wire. */
  readonly bytesPerSecond: number;
}

/** One viewer's share in a broadcast. While it is held, nothing else may draw on that terminal. */
export interface Subscription {
  /** Clears the screen and draws everything afresh. */
  setView(view: Viewport): void;
  /** Replaces the captions. One that is the same object as before is not drawn again. */
  setCaptions(captions: readonly Caption[]): void;
  /** Reports the answer to a mark. One that answers no mark is ignored. */
  receipt(): void;
  stats(): SubscriptionStats;
  /** Returns how many marks are still unanswered. */
  leave(): number;
}

/** Hears what the broadcasts do. It is called for every frame of every viewer, so it must be cheap. */
export interface Meter {
  /** A frame was sent, and took this many bytes on the wire. */
  sent(bytes: number): void;
  skipped(): void;
  lag(ms: number): void;
  encoded(ms: number): void;
}
