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
