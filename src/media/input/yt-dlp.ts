import { collect } from '../child-process.ts';
import { MediaError } from '../error.ts';
import { findOnPath } from '../ffmpeg.ts';
import type { OpenOptions } from '../film-options.ts';
import { MAX_FRAME } from '../frame.ts';
import { sourceName } from '../source-name.ts';
import {
  type FfmpegInput,
  isNetworkUrl,
  remoteHlsArguments,
  titleOf,
  tlsArguments,
  urlArguments,
} from './ffmpeg-input.ts';

/** The part of yt-dlp's answer that is used. It comes from a web page, so none of it is trusted. */
interface YtDlpInfo {
  readonly title?: unknown;
  readonly url?: unknown;
  readonly protocol?: unknown;
  readonly http_headers?: object;
  /** Picture, then sound, when the site keeps them apart. */
  readonly requested_formats?: readonly (YtDlpInfo | undefined)[];
}

const TIMEOUT_MS = 60_000;
// The smallest picture that fills a frame, in the codec that is cheapest to decode.
const CHOICE = ['--format', 'bv*+ba/b', '--format-sort', `res:${MAX_FRAME.height},vcodec:h264`];

async function argumentsFor(info: YtDlpInfo | undefined, name: string, options: OpenOptions): Promise<string[]> {
  if (typeof info?.url !== 'string' || !isNetworkUrl(info.url)) {
    throw new MediaError('unsupported', name, 'yt-dlp found no stream that ffmpeg can open');
  }
  const headers = Object.entries(info.http_headers ?? {})
    .map(([key, value]) => `${key}: ${value}`)
    .filter((line) => /^[ -~]+$/.test(line));
  const useHeaders = headers.length > 0 && /^http/i.test(info.url);
  return urlArguments(info.url, [
    ...(useHeaders ? ['-headers', `${headers.join('\r\n')}\r\n`] : []),
    ...(String(info.protocol).startsWith('m3u8') ? await remoteHlsArguments(options.ffmpeg) : []),
    ...tlsArguments(info.url, options),
  ]);
}

function parseInfo(output: Buffer): YtDlpInfo | undefined {
  try {
    return JSON.parse(output.toString().split('\n', 1).join()) ?? undefined;
  } catch {
    return undefined;
  }
}

/** The film on a web page. Rejects with a `MediaError`. */
export async function pageInput(url: string, options: OpenOptions): Promise<FfmpegInput> {
  const { signal } = options;
  const name = sourceName(url);
  const program = await findOnPath('yt-dlp');
  if (!program) throw new MediaError('unsupported', name, 'a web page, not a film; install yt-dlp to play such pages');
  const args = ['--dump-json', '--no-playlist', '--playlist-items', '1', '--no-warnings', ...CHOICE, '--', url];
  const { stdout, log, reason, exceeded } = await collect([program, ...args], { timeoutMs: TIMEOUT_MS, signal });
  signal?.throwIfAborted();
  if (exceeded === 'time') throw new MediaError('timeout', name, `yt-dlp gave no answer in ${TIMEOUT_MS / 1000} s`);
  const info = parseInfo(stdout);
  if (!info) throw new MediaError('unsupported', name, `yt-dlp: ${/^ERROR: (.{1,200})/m.exec(log)?.[1] ?? reason}`);
  const [picture = info, sound] = Array.isArray(info.requested_formats) ? info.requested_formats : [];
  return {
    name,
    title: typeof info.title === 'string' ? info.title : titleOf(url),
    reach: 'network',
    args: await argumentsFor(picture, name, options),
    soundArgs: sound && (await argumentsFor(sound, name, options)),
  };
}
