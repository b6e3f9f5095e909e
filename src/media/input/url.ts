import { posix } from 'node:path';
import { unescape as unescapeUrl } from 'node:querystring';
import { sourceName } from '../source-name.ts';
import { isHttp } from './http.ts';
import { type Input, NETWORK_PROTOCOLS } from './input.ts';

export const SCHEMES = ['http', 'https', 'rtsp', 'rtsps', 'rtmp', 'rtmps', 'srt', 'udp', 'rtp'];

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

export function urlInput(url: string, options: readonly string[] = []): Input {
  return { name: sourceName(url), title: titleOf(url), reach: 'network', args: urlArguments(url, options) };
}
