import type { Feed } from '../../screening/feed.ts';
import { moveTo, RESET_PEN } from '../../terminal/escape-sequences.ts';
import type { Rect } from '../../terminal/size-and-rect.ts';
import { drawThumbnail } from '../../viewer/lobby/panel.ts';
import type { BlessedScreen } from './blessed-screen.ts';

/** A room's picture in a part of the screen that blessed leaves blank, since blessed has only 256 colours. */
export class Preview {
  readonly #display: BlessedScreen;
  #feed: Feed | undefined;
  #unwatch = (): void => {};
  #stale = true;
  /** The rows that the terminal holds. */
  #held: string[] = [];

  constructor(display: BlessedScreen) {
    this.#display = display;
  }

  /** Keeps this feed's frames coming, or nobody's. */
  follow(feed: Feed | undefined): void {
    if (feed === this.#feed) return;
    this.#unwatch();
    this.#feed?.off('frame', this.#onFrame);
    this.#feed = feed?.on('frame', this.#onFrame);
    this.#unwatch = feed?.watch() ?? ((): void => {});
    this.#stale = true;
  }

  /** The screen has been cleared. */
  forget(): void {
    this.#held = [];
    this.#stale = true;
  }

  /** Sends the rows that have changed, and tells whether there were any. */
  draw(rect: Rect): boolean {
    if (!this.#stale) return false;
    const rows = drawThumbnail(this.#feed?.frame, rect, this.#display.look);
    const changed = rows.map((row, i) => (row === this.#held[i] ? '' : moveTo(rect.col, rect.row + i) + row)).join('');
    if (changed) this.#display.write(changed + RESET_PEN);
    this.#held = rows;
    this.#stale = false;
    return changed !== '';
  }

  readonly #onFrame = (): void => {
    this.#stale = true;
  };
}
