import type { Readable } from 'node:stream';

/** How ffmpeg reaches a source. */
export interface Input {
  /** For messages. */
  readonly name: string;
  /** For a film that has none of its own. */
  readonly title: string;
  readonly reach: 'file' | 'network' | 'pipe';
  /** Arguments up to and including `-i INPUT`. They limit what else the source can make ffmpeg open. */
  readonly args: readonly string[];
  /** Where to look for subtitle files. */
  readonly path?: string;
  readonly stdin?: () => Readable;
  /** The same for the sound, when that is elsewhere. */
  readonly soundArgs?: readonly string[];
  /** A picture's EXIF orientation, from 1 to 8. */
  readonly orientation?: number;
  /** The server stated a size, so it is no live stream. */
  readonly finite?: boolean;
}

export const BRIEF_STUDY = 0.5;

/** Before it decodes a broadcast, ffmpeg studies five seconds of it, which for a live one takes as long. */
export function hurry({ reach, finite }: Input, seconds = BRIEF_STUDY): string[] {
  return reach === 'file' || finite ? [] : ['-analyzeduration', `${seconds * 1e6}`];
}

export const NETWORK_PROTOCOLS = 'http,https,httpproxy,tcp,tls,udp,rtp,srtp,srt,rtmp,rtmps,crypto';
