import type { FilmSettings, Rgb } from '../film-options.ts';
import type { Video } from '../inspect/video-stream.ts';
import type { BitmapStream } from '../subtitles/vobsub.ts';
import type { Framing } from './crop-and-fit.ts';

/** What decides how a film's frames all. */
export interface FilterSettings {
  readonly video: Video;
  readonly framing: Framing;
  readonly settings: FilmSettings;
  /** The subtitles to draw in. */
  readonly burn: BitmapStream | undefined;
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
function crop({ video, framing: { part } }: FilterSettings): string | undefined {
  if (part.width === video.width && part.height === video.height) return undefined;
  const across = (pixels: number): string => `round(iw*${pixels / video.width})`;
  const down = (pixels: number): string => `round(ih*${pixels / video.height})`;
  return `crop='max(1,${across(part.width)})':'max(1,${down(part.height)})':${across(part.x)}:${down(part.y)}:exact=1`;
}

/** To the planned size; or, should the film change its shape in mid-stream, to whatever fits the frame. */
function scale({ video, framing: { part, picture, frame }, settings }: FilterSettings): string {
  const tolerance = 0.01 + 1 / Math.min(part.width, part.height);
  const asPlanned = `lt(abs(dar/${part.width / part.height}-1),${tolerance})`;
  const width = `if(${asPlanned},${picture.width},clip(round(${frame.height}*dar),1,${frame.width}))`;
  const height = `if(${asPlanned},${picture.height},clip(round(${frame.width}/dar),1,${frame.height}))`;
  const matrix = video.wide ? 'bt2020' : (video.matrix ?? 'auto');
  return `scale=w='${width}':h='${height}':flags=${SCALER_FLAGS[settings.scaler]}:in_color_matrix=${matrix}`;
}

/**
 * The filter graph from a film's video to finished RGB frames, open at its end. `skipping` and `thinning` drop
 * frames; they come as early as they can, so that nothing is spent on those frames.
 */
export function filterGraph(all: FilterSettings, skipping: string | undefined, thinning: string | undefined): string {
  const { video, framing, settings, burn } = all;
  const { width, height } = framing.frame;
  const filters = [
    skipping,
    video.interlaced && 'yadif=deint=interlaced',
    thinning,
    UPRIGHT[video.orientation ?? 1],
    crop(all),
    video.transparent && flatten(settings.background),
    scale(all),
    ...(video.wide ? ['format=rgb48', ...toneFilters(video.wide)] : []),
    'format=rgb24',
    settings.gamma !== 1 && curve(`pow(ld(0),1/${settings.gamma})`),
    `pad=${width}:${height}:(ow-iw)/2:(oh-ih)/2`,
  ];
  const picture = `[0:${video.specifier}]${filters.filter(Boolean).join(',')}`;
  if (burn === undefined) return picture;
  const words = `[${burn.specifier}]scale=${width}:${height}:flags=area[words]`;
  return `${picture}[film];${words};[film][words]overlay=format=rgb:eof_action=pass,format=rgb24`;
}

// Linear light is held in 16 bits, of which the full range is ten times the white of a sheet of paper (ITU-R BT.2408).
const HEADROOM = 10;
const PAPER_WHITE_NITS = 203;
// Light below this share of white is left as it is; the rest bends towards white and never clips.
const KNEE = 0.5;
const DISPLAY_GAMMA = 2.4;
const BT2020_TO_BT709 =
  'rr=1.6605:rg=-0.5876:rb=-0.0728:gr=-0.1246:gg=1.1329:gb=-0.0083:br=-0.0182:bg=-0.1006:bb=1.1187';

/** From a signal in register 0 to nits, by ITU-R BT.2100. HLG is shown as on a display of 1,000 nits. */
const NITS = {
  pq: 'st(1,pow(ld(0),1/78.84375));10000*pow(max(ld(1)-0.8359375,0)/(18.8515625-18.6875*ld(1)),1/0.1593017578)',
  hlg: '1000*pow(if(lt(ld(0),0.5),ld(0)*ld(0)/3,(exp((ld(0)-0.55991073)/0.17883277)+0.28466892)/12),1.2)',
};

/** A filter that maps each channel from 0..1, found in register 0, to 0..1. */
export function curve(expression: string): string {
  const channel = `'st(0,val/maxval);maxval*min(1,(${expression}))+0.5'`;
  return `lutrgb=r=${channel}:g=${channel}:b=${channel}`;
}

/**
 * Filters from 16-bit BT.2020 RGB to what an ordinary screen shows. They are all-up tables and a matrix, because
 * many builds of ffmpeg lack zscale, which its tonemap filter depends on.
 */
export function toneFilters(transfer: NonNullable<Video['wide']>): string[] {
  const gamut = `colorchannelmixer=${BT2020_TO_BT709}`;
  if (transfer === 'sdr') return [curve(`pow(ld(0),${DISPLAY_GAMMA})`), gamut, curve(`pow(ld(0),1/${DISPLAY_GAMMA})`)];
  const over = `max(ld(0)*${HEADROOM}-${KNEE},0)`;
  const bent = `min(ld(0)*${HEADROOM},${KNEE})+${1 - KNEE}*${over}/(${over}+${1 - KNEE})`;
  return [curve(`(${NITS[transfer]})/${HEADROOM * PAPER_WHITE_NITS}`), gamut, curve(`pow(${bent},1/${DISPLAY_GAMMA})`)];
}
