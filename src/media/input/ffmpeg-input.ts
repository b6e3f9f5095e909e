import { posix } from 'node:path';
import { unescape as unescapeUrl } from 'node:querystring';
import type { Readable } from 'node:stream';
import { sourceName } from '../source-name.ts';
import { isHttp } from './http-preview.ts';

export interface SourceLabels {
  /** For messages. */
  readonly name: string;
  /** For a film that has none of its own. */
  readonly title: string;
}

/** How ffmpeg reaches a source. */
export interface FfmpegInput extends SourceLabels {
  readonly reach: 'file' | 'network' | 'pipe';
  /** Arguments up to and including `-i INPUT`. They limit what else the source can make ffmpeg open. */
  readonly args: readonly string[];
  /** Where to look for subtitle files. */
  readonly path?: string;
  readonly stdin?: () => Readable;
  /** Like `args`, for sound that a site keeps apart from the picture. */
  readonly soundArgs?: readonly string[];
  /** A picture's EXIF orientation, from 1 to 8. */
  readonly orientation?: number;
  /** The server stated a size, so it is no live stream. */
  readonly finite?: boolean;
}

export const BRIEF_ANALYSIS_SECONDS = 0.5;
export const NETWORK_PROTOCOLS = 'http,https,httpproxy,tcp,tls,udp,rtp,srtp,srt,rtmp,rtmps,crypto';
export const SCHEMES = ['http', 'https', 'rtsp', 'rtsps', 'rtmp', 'rtmps', 'srt', 'udp', 'rtp'];

/** The input's arguments. ffmpeg analyses 5 s of a broadcast before it decodes any, so a live one gets a limit. */
export function inputArguments({ reach, finite, args }: FfmpegInput, seconds = BRIEF_ANALYSIS_SECONDS): string[] {
  return [...(reach === 'file' || finite ? [] : ['-analyzeduration', `${seconds * 1e6}`]), ...args];
}

export function isNetworkUrl(text: string): boolean {
  return SCHEMES.some((scheme) => text.toLowerCase().startsWith(`${scheme}://`));
}

/** The last word of the path, or the host. The path of an RTMP URL ends in its secret key. */
export function titleOf(url: string): string {
  if (!URL.canParse(url)) return 'stream';
  const { hostname, pathname } = new URL(url);
  const { name } = posix.parse(pathname);
  return isHttp(url) && name ? unescapeUrl(name) : hostname;
}

/** Arguments that reach a URL and nothing on this machine's disks, whatever a playlist there may name. */
export function urlArguments(url: string, options: readonly string[] = []): string[] {
  // ffmpeg knows its protocols in lower case only, and sends spaces and accents as they are.
  const target =
    isHttp(url) && URL.canParse(url) ? new URL(url).href : url.replace(/^\w+/, (word) => word.toLowerCase());
  return [
    ...['-protocol_whitelist', NETWORK_PROTOCOLS],
    ...(isHttp(url) ? ['-reconnect', '1', '-reconnect_delay_max', '2'] : []),
    // Over UDP, packets are lost whenever the decoder is held back.
    ...(target.startsWith('rtsp') ? ['-rtsp_flags', 'prefer_tcp'] : []),
    ...options,
    ...['-i', target],
  ];
}

export function urlInput(url: string, options: readonly string[] = []): FfmpegInput {
  return { name: sourceName(url), title: titleOf(url), reach: 'network', args: urlArguments(url, options) };
}
