/** One of the first frames of a video stream. */
export interface FrameInfo {
  /** Its timestamp in seconds; NaN if it has none. */
  readonly time: number;
  readonly pixels: number;
  readonly interlaced: boolean;
}

/** What a video stream states about its picture. Names of pixel formats and colours are ffmpeg's. */
export interface PictureInfo {
  /** In stored pixels, less what the container says to crop; 0 when ffmpeg could not tell. */
  readonly width: number;
  readonly height: number;
  /** A pixel's width over its height; NaN or 0 when it is not stated. */
  readonly pixelAspect: number;
  /** The mean rate and the base rate, in frames a second. Either may be NaN or absurd. */
  readonly rates: readonly number[];
  /** It is stored on its side, as a phone's portrait clip is. */
  readonly sideways: boolean;
  readonly pixelFormat: string | undefined;
  readonly matrix: string | undefined;
  readonly primaries: string | undefined;
  readonly transfer: string | undefined;
  readonly interlaced: boolean;
  /** WebM keeps transparency beside the picture, where the pixel format does not show it. */
  readonly sideAlpha: boolean;
}

export interface StreamInfo {
  /** Among the streams; for `tiles`, among the groups of streams. */
  readonly index: number;
  /** `tiles` is one picture that is joined from several streams, as in AVIF and HEIC. */
  readonly kind: 'video' | 'tiles' | 'cover art' | 'audio' | 'subtitle' | 'other';
  readonly codec: string;
  /** As the file spells it: `eng`, `und`. */
  readonly language: string | undefined;
  readonly title: string | undefined;
  readonly isDefault: boolean;
  readonly forced: boolean;
  readonly hearingImpaired: boolean;
  readonly comment: boolean;
  /** It is marked as audio description. */
  readonly described: boolean;
  /** Of sound. */
  readonly channels: number | undefined;
  readonly picture: PictureInfo;
}

/** A source as ffprobe describes it, or else ffmpeg's log. */
export interface ContainerInfo {
  /** The demuxer's names: `matroska,webm`. */
  readonly format: string;
  readonly title: string | undefined;
  /** Seconds, to a hundredth. */
  readonly duration: number | undefined;
  /** The first timestamp of any stream, in seconds. */
  readonly start: number;
  readonly streams: readonly StreamInfo[];
}

export const isQuarterTurn = (degrees: number): boolean => Math.abs((Math.abs(degrees) % 180) - 90) < 1;

/** HLS gives a track's name as a comment. MP4 may give it as the handler's, which otherwise names the muxer. */
export function trackTitle(tag: (name: string) => string | undefined): string | undefined {
  const handler = tag('handler_name')?.replace(/.*(?:handl|media|gpac|l-smash).*/is, '');
  return tag('title') || tag('name') || tag('comment') || handler || undefined;
}
