import type { Frame } from '../media/frame.ts';

/** Memory for two frames: one is on show while the next arrives in the other. */
export class FramePair {
  #shown: Frame | undefined;
  #spare: Frame | undefined;

  /** The frame to fill next. */
  spare(width: number, height: number): Frame {
    if (this.#spare?.width !== width || this.#spare.height !== height) {
      this.#spare = { width, height, rgb: new Uint8Array(3 * width * height) };
    }
    return this.#spare;
  }

  /** The spare has gone on show. */
  swap(): void {
    [this.#shown, this.#spare] = [this.#spare, this.#shown];
  }
}
