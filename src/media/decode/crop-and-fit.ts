import type { Crop, FilmSettings } from '../film-options.ts';
import { MAX_FRAME } from '../frame.ts';

export interface PixelSize {
  readonly width: number;
  readonly height: number;
}

/** How a film's displayed picture becomes a frame. */
export interface Framing {
  /** The part that is shown. */
  readonly part: Required<Crop>;
  /** The size that the part is scaled to. */
  readonly picture: PixelSize;
  /** The picture and its bars. */
  readonly frame: PixelSize;
}

const FILL_ASPECT = 16 / 9;

/** The crop, moved and cut to lie within the picture: one setting serves a programme of films of many sizes. */
function cropped(whole: PixelSize, crop: Crop | undefined): Required<Crop> {
  const width = Math.min(crop?.width ?? whole.width, whole.width);
  const height = Math.min(crop?.height ?? whole.height, whole.height);
  const [spareX, spareY] = [whole.width - width, whole.height - height];
  return { width, height, x: Math.min(crop?.x ?? spareX / 2, spareX), y: Math.min(crop?.y ?? spareY / 2, spareY) };
}

function trimmed(part: Required<Crop>, aspect: number): Required<Crop> {
  const width = Math.min(part.width, part.height * aspect);
  const height = Math.min(part.height, part.width / aspect);
  return { width, height, x: part.x + (part.width - width) / 2, y: part.y + (part.height - height) / 2 };
}

function scaled({ width, height }: PixelSize, factor: number): PixelSize {
  return { width: Math.max(1, Math.round(width * factor)), height: Math.max(1, Math.round(height * factor)) };
}

/** Never enlarges, so a film that fits `MAX_FRAME` keeps its very pixels. */
export function framingOf(
  displayed: PixelSize,
  { crop, fit, aspect }: Pick<FilmSettings, 'crop' | 'fit' | 'aspect'>,
): Framing {
  const chosen = cropped(displayed, crop === 'auto' ? undefined : crop);
  const part = fit === 'fill' ? trimmed(chosen, aspect ?? FILL_ASPECT) : chosen;
  const barred =
    aspect === undefined
      ? part
      : { width: Math.max(part.width, part.height * aspect), height: Math.max(part.height, part.width / aspect) };
  const factor = Math.min(1, MAX_FRAME.width / barred.width, MAX_FRAME.height / barred.height);
  return { part, picture: scaled(part, factor), frame: scaled(barred, factor) };
}
