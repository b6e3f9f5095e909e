import type { FilmSettings, Rgb } from '../film-options.ts';
import type { Video } from '../inspect/video.ts';
import type { Shape } from './shape.ts';
import { curve, toneFilters } from './tone.ts';

/** What decides how a film's frames look. */
export interface Look {
  readonly video: Video;
  readonly shape: Shape;
  readonly settings: FilmSettings;
  /** From EXIF. ffmpeg applies a container's rotation by itself. */
  readonly orientation: number | undefined;
  /** The index of a stream of bitmap subtitles to draw in. */
  readonly burn: number | undefined;
}

// Without the last two flags, conversion to RGB alone limits the picture to about 45 dB.
const SCALER_FLAGS = {
  fast: 'bilinear',
  good: 'bicubic+accurate_rnd+full_chroma_int',
  best: 'lanczos+accurate_rnd+full_chroma_int+full_chroma_inp',
};

const UPRIGHT: Record<number, string> = {
  2: 'hflip',
  3: 'hflip,vflip',
  4: 'vflip',
  5: 'transpose=cclock_flip',
  6: 'transpose=clock',
  7: 'transpose=clock_flip',
  8: 'transpose=cclock',
};

/** Done before scaling, or the hidden colour of clear pixels would bleed into the edges. */
function flatten([red, green, blue]: Rgb): string {
  const backdrop = `lutrgb=r=${red}:g=${green}:b=${blue}:a=255`;
  return `format=rgba,split[clear][copy];[copy]${backdrop}[backdrop];[backdrop][clear]overlay=format=rgb`;
}

/** In shares of the picture, whose stored size differs from its displayed one and may change in mid-stream. */
function crop({ video, shape: { part } }: Look): string | undefined {
  if (part.width === video.width && part.height === video.height) return undefined;
  const across = (pixels: number): string => `round(iw*${pixels / video.width})`;
  const down = (pixels: number): string => `round(ih*${pixels / video.height})`;
  return `crop='max(1,${across(part.width)})':'max(1,${down(part.height)})':${across(part.x)}:${down(part.y)}:exact=1`;
}

/** To the planned size; or, should the film change its shape in mid-stream, to whatever fits the frame. */
function scale({ video, shape: { part, picture, frame }, settings }: Look): string {
  const tolerance = 0.01 + 1 / Math.min(part.width, part.height);
  const asPlanned = `lt(abs(dar/${part.width / part.height}-1),${tolerance})`;
  const width = `if(${asPlanned},${picture.width},clip(round(${frame.height}*dar),1,${frame.width}))`;
  const height = `if(${asPlanned},${picture.height},clip(round(${frame.width}/dar),1,${frame.height}))`;
  const matrix = video.wide ? 'bt2020' : (video.matrix ?? 'auto');
  return `scale=w='${width}':h='${height}':flags=${SCALER_FLAGS[settings.scaler]}:in_color_matrix=${matrix}`;
}

/**
 * The filter graph from a film's video to finished RGB frames, open at its end. `gate` and `thinning` drop
 * frames; they come as early as they can, so that nothing is spent on those frames.
 */
export function filterGraph(look: Look, gate: string | undefined, thinning: string | undefined): string {
  const { video, shape, settings, orientation, burn } = look;
  const { width, height } = shape.frame;
  const filters = [
    gate,
    video.interlaced && 'yadif=deint=interlaced',
    thinning,
    UPRIGHT[orientation ?? 1],
    crop(look),
    video.transparent && flatten(settings.background),
    scale(look),
    ...(video.wide ? ['format=rgb48', ...toneFilters(video.wide)] : []),
    'format=rgb24',
    settings.gamma !== 1 && curve(`pow(ld(0),1/${settings.gamma})`),
    `pad=${width}:${height}:(ow-iw)/2:(oh-ih)/2`,
  ];
  const picture = `[0:${video.index}]${filters.filter(Boolean).join(',')}`;
  if (burn === undefined) return picture;
  const words = `[0:${burn}]scale=${width}:${height}:flags=area[words]`;
  return `${picture}[film];${words};[film][words]overlay=format=rgb:eof_action=pass,format=rgb24`;
}
