/** A picture of square pixels: sRGB, three bytes a pixel, rows top to bottom with no padding. */
export interface Frame {
  readonly width: number;
  readonly height: number;
  readonly rgb: Uint8Array;
}

export interface TimedFrame extends Frame {
  /** Seconds from the start of the film. */
  readonly time: number;
}

/** Films are decoded to fit this, which is finer than the largest terminal shows. */
export const MAX_FRAME = { width: 640, height: 360 } as const;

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

  /** Call it when the spare has gone on show. */
  swap(): void {
    [this.#shown, this.#spare] = [this.#spare, this.#shown];
  }
}
