import type { FrameSource } from '../film.ts';
import { parseColour } from '../film-options.ts';
import { CANVAS, Logo, paintBackdrop } from './backdrop-and-logo.ts';
import { paintBlob, paintTexture } from './blob-painter.ts';
import { BlobSimulation, CYCLE_SECONDS } from './blob-physics.ts';

/** Each blob's colour in the light, and in its shade. */
const BLOB_COLOURS = [
  ['#ff5f87', '#a3125f'],
  ['#2fd8d0', '#0b62a8'],
  ['#ffb238', '#e0432b'],
  ['#a77bff', '#4a2bc2'],
  ['#8fe35a', '#0f9668'],
  ['#52a8ff', '#2a3fd0'],
  ['#ff7ae0', '#8a24b8'],
  ['#ff7f50', '#c2183f'],
] as const;

// The reel opens with the blobs already in view.
const HEAD_START_SECONDS = 3;

/** What the reel is painted with. It takes a moment to make, so the first reel makes it for all. */
let assets: { backdrop: Uint8Array; textures: Uint8Array[]; logo: Logo } | undefined;

/** The endless built-in reel: soft blobs that bounce about under the name. A frame depends on its time alone. */
export function builtInReel(): FrameSource {
  assets ??= {
    backdrop: paintBackdrop(),
    textures: BLOB_COLOURS.map(([lit, shaded]) => paintTexture([parseColour(lit), parseColour(shaded)])),
    logo: new Logo(),
  };
  const { backdrop, textures, logo } = assets;
  let simulation = new BlobSimulation(0);
  return {
    title: 'Matinee',
    ...CANVAS,
    fps: 30,
    paint(rgb: Uint8Array, time: number): void {
      const number = Math.floor((time + HEAD_START_SECONDS) / CYCLE_SECONDS);
      const into = time + HEAD_START_SECONDS - number * CYCLE_SECONDS;
      while (simulation.number !== number || !simulation.reach(into)) simulation = new BlobSimulation(number);
      rgb.set(backdrop);
      for (const [place, blob] of simulation.blobs.entries()) {
        paintBlob(rgb, blob, textures[(place + 3 * number) % BLOB_COLOURS.length] as Uint8Array);
      }
      logo.paint(rgb, time);
    },
  };
}
