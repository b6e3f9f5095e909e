import { MAX_FRAME } from '../frame.ts';
import type { ContainerInfo, StreamInfo } from './ffmpeg-log.ts';

/** What it takes to show a video stream rightly. */
export interface Video {
  readonly index: number;
  readonly codec: string;
  /** As displayed: upright, in square pixels. */
  readonly width: number;
  readonly height: number;
  readonly fps: number;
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
const PIXELS = /, ([a-z\d_]+)(?:\(([^)]*)\))?, (\d+)x(\d+)/;
const WITH_ALPHA = /^(?:yuva|gbrap|ya\d|pal8|rgba|bgra|argb|abgr)/;
// Television changes between progressive and interlaced from one programme to the next.
const BROADCAST_FORMATS = /^(?:mpegts|mpeg)$/;

function isCoverArt({ description }: StreamInfo, format: string): boolean {
  if (/\((?:attached pic|timed thumbnails)\)/.test(description)) return true;
  // The ffmpeg of 2018 does not say so, but gives such a picture a clock in place of a rate, as it does a camera's.
  return /^(?:png|mjpeg|bmp)\b.*(?<!fps), 90k tbr/.test(description) && !/^(?:rtsp|rtp|sdp)$/.test(format);
}

/** In stored pixels; 0 by 0 when ffmpeg could not tell. */
export function storedSize(stream: StreamInfo): { width: number; height: number } {
  const [, width = 0, height = 0] = /, (\d+)x(\d+)/.exec(stream.description) ?? [];
  return { width: Number(width), height: Number(height) };
}

/** The film among a source's streams. Of one film in several sizes, the smallest that fills a frame. */
export function chooseVideo({ format, streams }: ContainerInfo): StreamInfo | undefined {
  const videos = streams.filter((stream) => stream.kind === 'Video' && !isCoverArt(stream, format));
  const sized = videos.filter((stream) => storedSize(stream).width > 0);
  if (!/hls|dash/.test(format)) {
    return sized.find(({ description }) => description.includes('(default)')) ?? sized[0] ?? videos[0];
  }
  sized.sort((a, b) => storedSize(a).width - storedSize(b).width);
  return sized.find((stream) => storedSize(stream).width >= MAX_FRAME.width) ?? sized.at(-1) ?? videos[0];
}

function frameRate(description: string): number {
  const rates = [/ ([\d.]+) fps/, / ([\d.]+) tbr/].map((pattern) => Number(pattern.exec(description)?.[1]));
  const rate = rates.find((candidate) => candidate > 0 && candidate <= MAX_BELIEVABLE_FPS) ?? USUAL_FPS;
  // The log rounds 24000/1001 and its kin, by enough to miscount the frames of a long film.
  const ntsc = (Math.round(rate) * 1000) / 1001;
  return rate > 20 && Math.abs(rate - ntsc) < 0.006 ? ntsc : rate;
}

function pixelAspect(description: string): number {
  // The container's ratio comes last, and outranks the codec's.
  const [, across, down] = [...description.matchAll(/SAR (\d+):(\d+)/g)].at(-1) ?? [];
  const aspect = Number(across) / Number(down);
  return aspect > 0 && Number.isFinite(aspect) ? aspect : 1;
}

function isOnItsSide(stream: StreamInfo, orientation: number | undefined): boolean {
  if (orientation !== undefined) return orientation >= 5;
  const degrees = Number(/rotation of (-?[\d.]+)/.exec(stream.tags.get('displaymatrix') ?? '')?.[1]);
  return Math.abs((Math.abs(degrees) % 180) - 90) < 1;
}

function wideTransfer(colour: string): Video['wide'] {
  if (colour.includes('smpte2084')) return 'pq';
  if (colour.includes('arib-std-b67')) return 'hlg';
  return colour.includes('/bt2020/') ? 'sdr' : undefined;
}

export function describeVideo(stream: StreamInfo, format: string, orientation: number | undefined): Video {
  const { index, codec, description } = stream;
  const [, pixelFormat = '', colour = ''] = PIXELS.exec(description) ?? [];
  const stored = storedSize(stream);
  const across = Math.max(1, Math.round(stored.width * pixelAspect(description)));
  const [width, height] = isOnItsSide(stream, orientation) ? [stored.height, across] : [across, stored.height];
  const namesMatrix = /(?:^|, )(?:bt\d|smpte|fcc|ycgco|gbr)/.test(colour);
  const isHd = stored.width >= 1280 || stored.height > 576;
  return {
    index,
    codec,
    width,
    height,
    fps: frameRate(description),
    matrix: isHd && !namesMatrix && /^(?:yuva?\d|nv)/.test(pixelFormat) ? 'bt709' : undefined,
    wide: wideTransfer(colour),
    transparent: WITH_ALPHA.test(pixelFormat) || stream.tags.get('alpha_mode') === '1',
    interlaced: /(?:top|bottom) (?:coded )?first/.test(colour) || BROADCAST_FORMATS.test(format),
  };
}
