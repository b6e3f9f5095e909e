/** The reel's picture, in pixels: six to a column of an 80-column terminal. */
export const STAGE = { width: 480, height: 270 } as const;

export const clamp = (value: number): number => Math.min(1, Math.max(0, value));

/** Rises from 0 to 1 between two values, gently at both ends. */
export function ease(from: number, to: number, value: number): number {
  const share = clamp((value - from) / (to - from));
  return share * share * (3 - 2 * share);
}

/** A dark house with a little light on the curtain. It never changes, so it costs viewers nothing. */
export function paintBackdrop(): Uint8Array {
  const { width, height } = STAGE;
  const rgb = new Uint8Array(3 * width * height);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const light = ease(0.36, -0.02, (x / width - 0.5) ** 2 + (y / height - 0.45) ** 2);
      rgb[at++] = 7 + 17 * light;
      rgb[at++] = 6 + 11 * light;
      rgb[at++] = 16 + 34 * light;
    }
  }
  return rgb;
}
