import type { FrameSource } from '../film.ts';
import { parseColour } from '../film-options.ts';
import { ACT_SECONDS, Act } from './act.ts';
import { paintBlob, paintSkin } from './jelly.ts';
import { Lettering } from './lettering.ts';
import { paintBackdrop, STAGE } from './stage.ts';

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
let props: { backdrop: Uint8Array; skins: Uint8Array[]; lettering: Lettering } | undefined;

/** The endless built-in reel: soft blobs that bounce about under the name. A frame depends on its time alone. */
export function builtInReel(): FrameSource {
  props ??= {
    backdrop: paintBackdrop(),
    skins: FLAVOURS.map(([lit, shaded]) => paintSkin([parseColour(lit), parseColour(shaded)])),
    lettering: new Lettering(),
  };
  const { backdrop, skins, lettering } = props;
  let act = new Act(0);
  return {
    title: 'Matinee',
    ...STAGE,
    fps: 30,
    paint(rgb: Uint8Array, time: number): void {
      const number = Math.floor((time + HEAD_START_SECONDS) / ACT_SECONDS);
      const into = time + HEAD_START_SECONDS - number * ACT_SECONDS;
      while (act.number !== number || !act.reach(into)) act = new Act(number);
      rgb.set(backdrop);
      for (const [place, blob] of act.blobs.entries()) {
        paintBlob(rgb, blob, skins[(place + 3 * number) % FLAVOURS.length] as Uint8Array);
      }
      lettering.paint(rgb, time);
    },
  };
}
