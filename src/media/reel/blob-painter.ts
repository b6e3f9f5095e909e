import type { Rgb } from '../film-options.ts';
import { CANVAS, clamp, ease } from './backdrop-and-logo.ts';
import { type Blob, SPOKES } from './blob-physics.ts';

/** The colours of a blob where the light falls, and in its shade. */
export type BlobColours = readonly [lit: Rgb, shaded: Rgb];

const TEXTURE_SIDE = 96;
const TEXTURE_RADIUS = (TEXTURE_SIDE - 1) / 2;
const BEARINGS = 1024;

/** A ball of jelly lit from the upper left, as a square picture to stretch over any outline. */
export function paintTexture([lit, shaded]: BlobColours): Uint8Array {
  const texture = new Uint8ClampedArray(3 * TEXTURE_SIDE * TEXTURE_SIDE);
  for (let at = 0; at < TEXTURE_SIDE * TEXTURE_SIDE; at++) {
    const x = (at % TEXTURE_SIDE) / TEXTURE_RADIUS - 1;
    const y = Math.floor(at / TEXTURE_SIDE) / TEXTURE_RADIUS - 1;
    const z = Math.sqrt(clamp(1 - x * x - y * y));
    const light = ease(-0.25, 1, -0.45 * x - 0.65 * y + 0.55 * z);
    // Light that has passed through gathers at the far rim.
    const glow = 0.75 * ease(0.62, 0, z) * ease(-0.1, 0.9, 0.5 * x + 0.85 * y);
    const along = 0.82 * (x + 0.34) - 0.57 * (y + 0.52);
    const athwart = 0.57 * (x + 0.34) + 0.82 * (y + 0.52);
    const gleam = 0.7 * ease(1, 0.15, (along / 0.3) ** 2 + (athwart / 0.16) ** 2);
    for (let channel = 0; channel < 3; channel++) {
      const dark = (shaded[channel] as number) * (0.7 + 0.3 * z);
      const body = dark + ((lit[channel] as number) - dark) * clamp(light + glow);
      texture[3 * at + channel] = body + (255 - body) * gleam;
    }
  }
  return new Uint8Array(texture.buffer);
}

/** Stands for a direction as an angle does, from 0 to `BEARINGS`, for one division in place of an arctangent. */
function bearing(x: number, y: number): number {
  const slope = x / (Math.abs(x) + Math.abs(y) + 1e-9);
  return ((y < 0 ? 3 + slope : 1 - slope) * (BEARINGS / 4)) | 0;
}

/** For each bearing, its place among the spokes. */
const PLACES = Float32Array.from({ length: BEARINGS }, (_, index) => {
  const quarters = (4 * (index + 0.5)) / BEARINGS;
  const part = quarters % 1;
  return (Math.floor(quarters) + Math.atan2(part, 1 - part) / (Math.PI / 2)) * (SPOKES / 4);
});
const outline = new Float32Array(BEARINGS);

/** Fills `outline` with a B-spline along the spokes' ends, and gives its greatest reach. */
function trace({ spokes, radius }: Blob): number {
  let farthest = 0;
  for (let index = 0; index < BEARINGS; index++) {
    const place = (PLACES[index] as number) + 0.5;
    const spoke = Math.floor(place);
    const share = place - spoke;
    const middle = spokes[spoke % SPOKES] as number;
    const before = ((spokes[(spoke + SPOKES - 1) % SPOKES] as number) - middle) * (1 - share) * (1 - share);
    const after = ((spokes[(spoke + 1) % SPOKES] as number) - middle) * share * share;
    const reach = radius * (middle + (before + after) / 2);
    outline[index] = reach;
    farthest = Math.max(farthest, reach);
  }
  return farthest;
}

export function paintBlob(rgb: Uint8Array, blob: Blob, texture: Uint8Array): void {
  const farthest = trace(blob);
  const bottom = Math.min(CANVAS.height, blob.y + farthest);
  for (let row = Math.max(0, Math.floor(blob.y - farthest)); row < bottom; row++) {
    const y = row + 0.5 - blob.y;
    const half = Math.sqrt(Math.max(0, farthest * farthest - y * y));
    const right = Math.min(CANVAS.width, blob.x + half);
    for (let column = Math.max(0, Math.floor(blob.x - half)); column < right; column++) {
      const x = column + 0.5 - blob.x;
      const reach = outline[bearing(x, y)] as number;
      const depth = reach - Math.sqrt(x * x + y * y);
      if (depth <= 0) continue;
      const cover = depth < 1 ? (256 * depth) | 0 : 256;
      const scale = TEXTURE_RADIUS / reach;
      const from = 3 * (((TEXTURE_SIDE / 2 + y * scale) | 0) * TEXTURE_SIDE + ((TEXTURE_SIDE / 2 + x * scale) | 0));
      const to = 3 * (row * CANVAS.width + column);
      for (let channel = 0; channel < 3; channel++) {
        const under = rgb[to + channel] as number;
        rgb[to + channel] = under + ((((texture[from + channel] as number) - under) * cover) >> 8);
      }
    }
  }
}
