import type { ReceiptKind } from '../broadcast/subscription-types.ts';
import type { Mouse } from '../terminal/input-parser.ts';

/** What fills a viewer's screen and takes their keys: a screening, or the lobby. */
export interface Scene {
  /** It wants `q` as a letter, and lines that are typed to stay on the screen. */
  readonly readsLines?: boolean;
  /** Draws everything afresh, for the terminal as it now is. */
  draw(): void;
  key(key: string): void;
  mouse?(mouse: Mouse): void;
  /** The answer to a mark of this kind. */
  receipt?(marks: ReceiptKind): void;
  /** Stops drawing, and undoes any mode that it set. */
  close(): void;
}
