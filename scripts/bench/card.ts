// A test card: footage with its frame number in a strip along the top, between magenta marks that show where the
// picture lies. Any player's screen then tells which frame it shows.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { findFfmpeg } from '../../src/media/ffmpeg.ts';
import type { Screen } from '../../test/support/screen.ts';

export const CARD = { width: 640, height: 360, fps: 25, frames: 250 } as const;
/** The share of the height that the strip takes, as does the mark at the foot. */
export const STRIP = 1 / 9;
const BITS = 8;
const BLOCKS = BITS + 2;

/** In half cells. */
export interface Area {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

async function ffmpeg(...args: string[]): Promise<Buffer> {
  const { path } = await findFfmpeg();
  return execFileSync(path, ['-v', 'error', '-y', ...args], { maxBuffer: 2 ** 30, stdio: 'pipe' });
}

/** A short clip is repeated. With no clip, the footage is a zoom into a fractal. */
export async function makeCard(clip: string | undefined, startSeconds: number, out: string): Promise<void> {
  const { width, height, fps, frames } = CARD;
  const [w, h] = [width / BLOCKS, height * STRIP];
  const box = (block: number, y: number, color: string): string =>
    `drawbox=x=${block * w}:y=${y}:w=${w}:h=${h}:c=${color}:t=fill`;
  // Gray code: one block changes per frame, so the strip adds few bytes.
  const bit = (i: number): string =>
    `${box(i + 1, 0, 'black')},${box(i + 1, 0, 'white')}:enable='mod(floor((n+${2 ** i})/${2 ** (i + 1)}),2)'`;
  const filters = [
    `setpts=N/${fps}/TB,scale=${width}:${height}:force_original_aspect_ratio=increase,crop=${width}:${height},setsar=1`,
    ...Array.from({ length: BITS }, (_, i) => bit(i)),
    ...[box(0, 0, 'magenta'), box(BLOCKS - 1, 0, 'magenta'), box(0, height - h, 'magenta')],
  ];
  const input = clip
    ? ['-stream_loop', '-1', '-ss', `${startSeconds}`, '-i', `file:${resolve(clip)}`]
    : ['-f', 'lavfi', '-i', `mandelbrot=s=${width}x${height}`];
  const coding = '-c:v libx264 -preset veryfast -crf 17 -g 50 -pix_fmt yuv420p -colorspace smpte170m'.split(' ');
  await ffmpeg(...input, '-an', '-vf', filters.join(','), '-r', `${fps}`, '-frames:v', `${frames}`, ...coding, out);
}

/** All its frames, as RGB. */
export function decodeCard(path: string): Promise<Buffer> {
  const exactRgb = '-sws_flags accurate_rnd+full_chroma_int -pix_fmt rgb24 -f rawvideo -'.split(' ');
  return ffmpeg('-i', `file:${resolve(path)}`, ...exactRgb);
}

/** Where the card lies on a screen; undefined until all three marks show. */
export function findCard(screen: Screen): Area | undefined {
  const [width, height] = [screen.terminal.cols, screen.terminal.rows * 2];
  const rgb = screen.pixels();
  const marked = (x: number, y: number): boolean => {
    const at = (y * width + x) * 3;
    return rgb[at] > 150 && rgb[at + 1] < 100 && rgb[at + 2] > 150;
  };
  let [left, top, right, bottom] = [width, height, -1, -1];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (marked(x, y)) [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), y];
    }
  }
  const area = { x: left, y: top, width: right - left + 1, height: bottom - top + 1 };
  return area.width >= BLOCKS && area.height > area.width / 5 && marked(right - 1, top + 1) ? area : undefined;
}

/** The frame number in the strip; undefined while its top and bottom disagree, as when half drawn. */
export function readFrameNumber(screen: Screen, area: Area): number | undefined {
  const read = (y: number): number => {
    let [number, bit] = [0, 0];
    for (let i = BITS - 1; i >= 0; i--) {
      bit ^= screen.pixel(area.x + Math.floor(((i + 1.5) * area.width) / BLOCKS), area.y + y)[1] > 128 ? 1 : 0;
      number = number * 2 + bit;
    }
    return number;
  };
  const number = read(0);
  return number === read(Math.max(0, Math.floor(area.height * STRIP) - 1)) ? number : undefined;
}

/** How many frames `later` is ahead of `earlier` on a looping card; slightly behind reads as negative. */
export function framesAhead(later: number, earlier: number): number {
  return ((later - earlier + CARD.frames + 10) % CARD.frames) - 10;
}
