import type { FrameSource } from '../film.ts';
import { parseColour } from '../film-options.ts';
import { CANVAS, Logo, paintBackdrop } from './backdrop-and-logo.ts';
import { paintBlob, paintSkin } from './blob-painter.ts';
import { BlobSimulation, CYCLE_SECONDS } from './blob-physics.ts';

/** Each blob's colour in the light, and in its shade. */
const FLAVOURS = [
  ['#ff5f87', '#a3125f'],
  ['#2fd8d0', '#0b62a8'],
  ['#ffb238', '#e0432b'],
  ['#a77bff', '#4a2bc2'],
  ['#8fe35a', '#0f9668'],
  ['#52a8ff', '#2a3fd0'],
  ['#ff7ae0', '#8a24b8'],
  ['#ff7f50', '#c2183f'],
] as const;

// The reel opens with the blobs already on stage.
const HEAD_START_SECONDS = 3;

/** What the reel is painted with. It takes a moment to make, so the first reel makes it for all. */
let props: { backdrop: Uint8Array; skins: Uint8Array[]; lettering: Logo } | undefined;

/** The endless built-in reel: soft blobs that bounce about under the name. A frame depends on its time alone. */
export function builtInReel(): FrameSource {
  props ??= {
    backdrop: paintBackdrop(),
    skins: FLAVOURS.map(([lit, shaded]) => paintSkin([parseColour(lit), parseColour(shaded)])),
    lettering: new Logo(),
  };
  const { backdrop, skins, lettering } = props;
  let act = new BlobSimulation(0);
  return {
    title: 'Matinee',
    ...CANVAS,
    fps: 30,
    paint(rgb: Uint8Array, time: number): void {
      const number = Math.floor((time + HEAD_START_SECONDS) / CYCLE_SECONDS);
      const into = time + HEAD_START_SECONDS - number * CYCLE_SECONDS;
      while (act.number !== number || !act.reach(into)) act = new BlobSimulation(number);
      rgb.set(backdrop);
      for (const [place, blob] of act.blobs.entries()) {
        paintBlob(rgb, blob, skins[(place + 3 * number) % FLAVOURS.length] as Uint8Array);
      }
      lettering.paint(rgb, time);
    },
  };
}
