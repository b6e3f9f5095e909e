import { MAX_FRAME } from '../frame.ts';
import type { ContainerInfo, PictureInfo, StreamInfo } from './stream-info.ts';

/** What it takes to show a video stream rightly. */
export interface Video {
  /** ffmpeg's name for it within its input: `0`, or `g:0` for a group of tiles. */
  readonly specifier: string;
  readonly codec: string;
  /** As displayed: upright, in square pixels. */
  readonly width: number;
  readonly height: number;
  readonly fps: number;
  /** How our own filters must turn it, numbered as in EXIF. Without it, ffmpeg turns it as its container says. */
  readonly orientation: number | undefined;
  /** The matrix to assume, when the stream names none. */
  readonly matrix: 'bt709' | undefined;
  /** How its light is coded, when its colours are BT.2020's. */
  readonly wide: 'pq' | 'hlg' | 'sdr' | undefined;
  readonly transparent: boolean;
  readonly interlaced: boolean;
}

const USUAL_FPS = 25;
// Rates above this are a container's time base, not a film's.
const MAX_BELIEVABLE_FPS = 500;
const WITH_ALPHA = /^(?:yuva|gbrap|ya\d|pal8|rgba|bgra|argb|abgr)/;
const FIRST_SIDEWAYS_ORIENTATION = 5;

/** MPEG's transport and program streams, as television is recorded. */
export const isBroadcast = (format: string): boolean => format === 'mpegts' || format === 'mpeg';

export const specifierOf = ({ kind, index }: StreamInfo): string => (kind === 'tiles' ? `g:${index}` : `${index}`);

/** The film among a source's streams. Of one film in several sizes, the smallest that fills a frame. */
export function chooseVideo({ format, streams }: ContainerInfo): StreamInfo | undefined {
  const videos = streams.filter(({ kind }) => kind === 'video' || kind === 'tiles');
  const sized = videos.filter(({ picture }) => picture.width > 0);
  if (!/hls|dash/.test(format)) return sized.find(({ isDefault }) => isDefault) ?? sized[0] ?? videos[0];
  sized.sort((a, b) => a.picture.width - b.picture.width);
  return sized.find(({ picture }) => picture.width >= MAX_FRAME.width) ?? sized.at(-1) ?? videos[0];
}

function wideTransfer({ primaries, transfer }: PictureInfo): Video['wide'] {
  if (transfer === 'smpte2084') return 'pq';
  if (transfer === 'arib-std-b67') return 'hlg';
  return primaries === 'bt2020' ? 'sdr' : undefined;
}

export function describeVideo(stream: StreamInfo, format: string, exifOrientation: number | undefined): Video {
  const { picture } = stream;
  const { pixelAspect, pixelFormat = '' } = picture;
  const stretch = pixelAspect > 0 && Number.isFinite(pixelAspect) ? pixelAspect : 1;
  const across = Math.max(1, Math.round(picture.width * stretch));
  const isSideways = exifOrientation === undefined ? picture.sideways : exifOrientation >= FIRST_SIDEWAYS_ORIENTATION;
  const namesMatrix = /^(?:bt\d|smpte|fcc|ycgco|gbr)/.test(picture.matrix ?? '');
  const isHd = picture.width >= 1280 || picture.height > 576;
  return {
    specifier: specifierOf(stream),
    codec: stream.codec,
    width: isSideways ? picture.height : across,
    height: isSideways ? across : picture.height,
    fps: picture.rates.find((rate) => rate > 0 && rate <= MAX_BELIEVABLE_FPS) ?? USUAL_FPS,
    // ffmpeg 9 turns the joined picture whatever it is told, and garbles it unless it is told to turn nothing.
    orientation: stream.kind === 'tiles' ? 1 : exifOrientation,
    matrix: isHd && !namesMatrix && /^(?:yuva?\d|nv)/.test(pixelFormat) ? 'bt709' : undefined,
    wide: wideTransfer(picture),
    transparent: WITH_ALPHA.test(pixelFormat) || picture.sideAlpha,
    // Television changes between progressive and interlaced from one programme to the next.
    interlaced: picture.interlaced || isBroadcast(format),
  };
}
