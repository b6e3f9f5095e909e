import { posix } from 'node:path';
import { unescape as unescapeUrl } from 'node:querystring';
import type { Readable } from 'node:stream';
import type { Ffmpeg } from '../ffmpeg.ts';
import type { OpenOptions } from '../film-options.ts';
import { sourceName } from '../source-name.ts';
import { demuxerOptions } from '../supported-formats.ts';
import { isHttp } from './http-preview.ts';

export interface SourceLabels {
  /** For messages. */
  readonly name: string;
  /** For a film that has none of its own. */
  readonly title: string;
}

/** The bytes of a file on disk or on a server, in any order. */
export interface RandomAccess {
  /** What ffmpeg calls it, and the protocols that it needs for that. */
  readonly url: string;
  readonly protocols: string;
  readonly size: number;
  read(offset: number, length: number): Promise<Buffer>;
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
  readonly bytes?: RandomAccess;
  /** Its timestamps start afresh on the way, as an HLS playlist may announce, which defeats ffmpeg's seeking. */
  readonly discontinuous?: boolean;
}

export const BRIEF_ANALYSIS_SECONDS = 0.5;
export const NETWORK_PROTOCOLS = 'http,https,httpproxy,tcp,tls,udp,rtp,srtp,srt,rtmp,rtmps,crypto';
// ffmpeg 9 is the first to check a server's certificate unasked.
const GENERATION_THAT_VERIFIES = 63;
export const SCHEMES = ['http', 'https', 'rtsp', 'rtsps', 'rtmp', 'rtmps', 'srt', 'udp', 'rtp'];

/** Whether all of it is there to be read now. */
export const isRecording = ({ reach, finite }: FfmpegInput): boolean => reach === 'file' || finite === true;

/** The input's arguments. ffmpeg analyses 5 s of a broadcast before it decodes any, so a live one gets a limit. */
export function inputArguments(input: FfmpegInput, seconds = BRIEF_ANALYSIS_SECONDS): string[] {
  return [...(isRecording(input) ? [] : ['-analyzeduration', `${seconds * 1e6}`]), ...input.args];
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

export const usesTls = (url: string): boolean => /^(?:https|rtsps|rtmps):/i.test(url);

export function verifiesTls({ ffmpeg, verifyTls }: OpenOptions): boolean {
  return verifyTls === 'auto' ? ffmpeg.generation >= GENERATION_THAT_VERIFIES : verifyTls === 'on';
}

/** ffmpeg fails on an option that it finds no use for, so this one is given only where it changes something. */
export function tlsArguments(url: string, options: OpenOptions): string[] {
  const verifies = verifiesTls(options);
  const isDefault = verifies === verifiesTls({ ...options, verifyTls: 'auto' });
  return usesTls(url) && !isDefault ? ['-tls_verify', verifies ? '1' : '0'] : [];
}

/**
 * For HLS whose segments come from a server, where their names need not tell their format. ffmpeg's rule that they
 * must is there to guard local files, which such an input cannot reach.
 */
export async function remoteHlsArguments(ffmpeg: Ffmpeg): Promise<string[]> {
  const isPicky = (await demuxerOptions(ffmpeg, 'hls')).includes('-extension_picky');
  return ['-f', 'hls', ...(isPicky ? ['-extension_picky', '0'] : [])];
}

export const isDiscontinuous = (playlist: string): boolean => /^#EXT-X-DISCONTINUITY$/m.test(playlist);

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
