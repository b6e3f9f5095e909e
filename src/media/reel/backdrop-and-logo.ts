/** The reel's picture, in pixels: six to a column of an 80-column terminal. */
export const CANVAS = { width: 480, height: 270 } as const;

export const clamp = (value: number): number => Math.min(1, Math.max(0, value));

/** Rises from 0 to 1 between two values, gently at both ends. */
export function ease(from: number, to: number, value: number): number {
  const share = clamp((value - from) / (to - from));
  return share * share * (3 - 2 * share);
}

/** A dark ground with a little light in its middle. It never changes, so it costs viewers nothing. */
export function paintBackdrop(): Uint8Array {
  const { width, height } = CANVAS;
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

// Points are in pixels of an 80-column terminal, so that even there the upright strokes are sharp.
const GRID = CANVAS.width / 80;
const [TOP, MIDDLE, BASE] = [15, 20, 25];
const HALF_STROKE = GRID;
const SHADOW = { reach: 15, drop: 3, depth: 0.72 };
const BAND = {
  top: TOP * GRID - HALF_STROKE - SHADOW.reach,
  bottom: BASE * GRID + HALF_STROKE + SHADOW.reach + SHADOW.drop,
};
const BAND_PIXELS = CANVAS.width * (BAND.bottom - BAND.top);

/** The name, as lines through points: x, y, x, y… */
const STROKES = [
  [7, BASE, 7, TOP, 11.5, BASE - 3, 16, TOP, 16, BASE],
  [20, BASE, 24.5, TOP, 29, BASE],
  [21.5, BASE - 2.5, 27.5, BASE - 2.5],
  [30, TOP, 38, TOP],
  [34, TOP, 34, BASE],
  [42, TOP, 42, BASE],
  [47, BASE, 47, TOP, 54, BASE, 54, TOP],
  [64, TOP, 59, TOP, 59, BASE, 64, BASE],
  [59, MIDDLE, 63, MIDDLE],
  [73, TOP, 68, TOP, 68, BASE, 73, BASE],
  [68, MIDDLE, 72, MIDDLE],
];

const GLINT = { everySeconds: 8, pixelsPerSecond: 330, halfWidth: 36 };

/** Lowers each pixel of a field to its distance from the edge of one straight stroke; negative within. */
function engrave(field: Float32Array, [x0 = 0, y0 = 0, x1 = 0, y1 = 0]: readonly number[]): void {
  const margin = HALF_STROKE + SHADOW.reach;
  const [across, down] = [x1 - x0, y1 - y0];
  for (let row = Math.min(y0, y1) - margin; row < Math.max(y0, y1) + margin; row++) {
    for (let column = Math.min(x0, x1) - margin; column < Math.max(x0, x1) + margin; column++) {
      const x = column + 0.5 - x0;
      const y = row + 0.5 - y0;
      const along = clamp((x * across + y * down) / (across * across + down * down));
      const distance = Math.sqrt((x - along * across) ** 2 + (y - along * down) ** 2) - HALF_STROKE;
      const at = (row - BAND.top) * CANVAS.width + column;
      if (distance < (field[at] as number)) field[at] = distance;
    }
  }
}

/** The name in pale gold, over a shadow that keeps it clear of whatever passes beneath. */
export class Logo {
  /** For each pixel of the band, in 256ths: how much is letter, and how much of what lies under it shows. */
  readonly #ink = new Uint16Array(BAND_PIXELS);
  readonly #clear = new Uint16Array(BAND_PIXELS);

  constructor() {
    const field = new Float32Array(BAND_PIXELS).fill(SHADOW.reach);
    for (const points of STROKES.map((stroke) => stroke.map((value) => value * GRID))) {
      for (let first = 0; first + 2 < points.length; first += 2) engrave(field, points.slice(first));
    }
    for (let at = 0; at < BAND_PIXELS; at++) {
      const ink = Math.round(256 * clamp(0.5 - (field[at] as number)));
      const shade = ease(SHADOW.reach, -3, field[Math.max(0, at - SHADOW.drop * CANVAS.width)] as number);
      this.#ink[at] = ink;
      this.#clear[at] = (256 - ink) * (1 - SHADOW.depth * shade);
    }
  }

  paint(rgb: Uint8Array, time: number): void {
    const glintAt = ((time % GLINT.everySeconds) - 1) * GLINT.pixelsPerSecond;
    for (let row = BAND.top, at = 0; row < BAND.bottom; row++) {
      const gold = ease((TOP - 1) * GRID, (BASE + 3) * GRID, row);
      for (let column = 0; column < CANVAS.width; column++, at++) {
        const clear = this.#clear[at] as number;
        if (clear === 256) continue;
        const ink = this.#ink[at] as number;
        const tint = ink === 0 ? 0 : gold * ease(0, GLINT.halfWidth, Math.abs(column + row / 2 - glintAt));
        const to = 3 * (row * CANVAS.width + column);
        rgb[to] = ((rgb[to] as number) * clear + 255 * ink) >> 8;
        rgb[to + 1] = ((rgb[to + 1] as number) * clear + (252 - 44 * tint) * ink) >> 8;
        rgb[to + 2] = ((rgb[to + 2] as number) * clear + (240 - 120 * tint) * ink) >> 8;
      }
    }
  }
}
