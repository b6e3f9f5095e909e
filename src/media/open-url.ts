import { safeText } from '../terminal/safe-text.ts';
import { type OpenedFilm, openInput } from './decoded-film.ts';
import { MediaError } from './error.ts';
import type { OpenOptions } from './film-options.ts';
import {
  isDiscontinuous,
  isNetworkUrl,
  NETWORK_PROTOCOLS,
  remoteHlsArguments,
  SCHEMES,
  tlsArguments,
  urlInput,
  usesTls,
  verifiesTls,
} from './input/ffmpeg-input.ts';
import { type HttpPreview, isHttp, previewUrl, readRange, request } from './input/http-preview.ts';
import { HEAD_BYTES, sniffPicture } from './input/picture-type.ts';
import { pageInput } from './input/yt-dlp.ts';
import { UNTRUSTED } from './inspect/ffmpeg-errors.ts';
import { isHls, parseM3u } from './lists/m3u.ts';
import { PipedFilm } from './piped-film.ts';
import { sourceName } from './source-name.ts';

const UNCHECKED = "the server's certificate is unchecked, so it could be anyone; --verify-tls on refuses such servers";
const ALWAYS_CHECKED =
  "the server's certificate is not trusted, and this ffmpeg always checks that of HLS; name an older one with --ffmpeg";
const WEB_PAGE = /<(?:!doctype html|html|head|body)\b/i;

/** Whether the way from an HLS playlist to its first segment leads past a certificate that is not trusted. */
async function hasUntrustedSegments(
  { url, text = '', bytes }: HttpPreview,
  options: OpenOptions,
  depth = 2,
): Promise<boolean> {
  const first = isHls(text) && depth > 0 ? parseM3u(`${bytes}`)[0]?.location : undefined;
  const next = first !== undefined && URL.canParse(first, url) ? new URL(first, url).href : '';
  const isPlaylist = text.includes('#EXT-X-STREAM-INF');
  if (!isHttp(next) || !(isPlaylist || usesTls(next))) return false;
  const preview = await previewUrl(next, HEAD_BYTES, options.signal, false).catch(() => undefined);
  return preview !== undefined && (preview.untrusted || hasUntrustedSegments(preview, options, depth - 1));
}

/** Opens what a web server holds, by what a first request has shown of it. */
async function openHttp(url: string, preview: HttpPreview, options: OpenOptions): Promise<OpenedFilm> {
  const { text, bytes, size, ranges } = preview;
  const tls = tlsArguments(preview.url, options);
  const verify = verifiesTls(options);
  if (text !== undefined) {
    const format = isHls(text) ? await remoteHlsArguments(options.ffmpeg) : [];
    return openInput({ ...urlInput(url, [...tls, ...format]), discontinuous: isDiscontinuous(`${bytes}`) }, options);
  }
  const { isPicture, args, orientation } = sniffPicture(bytes);
  const input = { ...urlInput(url, [...tls, ...args]), orientation, finite: size !== undefined };
  // ffmpeg would not pass the TLS option on to the parts of a spliced recording.
  if (ranges && size !== undefined && tls.length === 0) {
    const read = (offset: number, length: number): Promise<Buffer> => readRange(preview.url, offset, length, verify);
    return openInput(
      { ...input, bytes: { url: new URL(url).href, protocols: NETWORK_PROTOCOLS, size, read } },
      options,
    );
  }
  // A live MP4 comes in fragments, which its header announces.
  const isPlainMp4 = bytes.indexOf('ftyp') === 4 && !bytes.includes('mvex');
  const keepable = size === undefined ? isPicture || isPlainMp4 : size <= options.keepBytes;
  if (ranges || !keepable) return openInput(input, options);
  // The simplest servers give only whole files, in which ffmpeg cannot seek.
  const { body } = await request(url, { signal: options.signal, verify });
  return new PipedFilm(body, input, options).open(options).catch((error: unknown) => {
    body.destroy();
    throw error;
  });
}

/** Rejects with a `MediaError`. */
export async function openUrl(url: string, options: OpenOptions): Promise<OpenedFilm> {
  if (!isNetworkUrl(url)) throw new MediaError('unsupported', sourceName(url), `a URL must be ${SCHEMES.join(', ')}`);
  const verify = verifiesTls(options);
  const preview = isHttp(url) ? await previewUrl(url, HEAD_BYTES, options.signal, verify) : undefined;
  if (preview?.text && WEB_PAGE.test(preview.text)) return openInput(await pageInput(url, options), options);
  // ffmpeg does not pass its TLS option on to the segments of HLS, which it checks always or never, by its version.
  const checksSegments = verifiesTls({ ...options, verifyTls: 'auto' });
  const isOursToCheck = preview && !checksSegments && options.verifyTls !== 'off';
  const untrustedSegments = isOursToCheck && (await hasUntrustedSegments(preview, options));
  if (untrustedSegments && verify) throw new MediaError('unreadable', sourceName(url), UNTRUSTED);
  const opened = await (preview ? openHttp(url, preview, options) : openUnseen(url, options)).catch((error: Error) => {
    throw !verify && error.message.endsWith(UNTRUSTED)
      ? new MediaError('unreadable', sourceName(url), ALWAYS_CHECKED)
      : error;
  });
  const { film } = opened;
  if (options.verifyTls === 'auto' && !verify && (untrustedSegments || (preview?.untrusted ?? usesTls(url)))) {
    Object.assign(film, { warnings: [...(film.warnings ?? []), safeText(`${sourceName(url)}: ${UNCHECKED}`)] });
  }
  if (preview) {
    film.isOutdated = async () => {
      const now = await previewUrl(url, 0, undefined, verify).catch(() => undefined);
      return now?.revision !== preview.revision;
    };
  }
  return opened;
}

/** Opens a URL that only ffmpeg can reach, by another protocol or through a proxy. */
async function openUnseen(url: string, options: OpenOptions): Promise<OpenedFilm> {
  const format = isHttp(url) && /\.m3u8$/i.test(sourceName(url)) ? await remoteHlsArguments(options.ffmpeg) : [];
  return openInput(urlInput(url, [...tlsArguments(url, options), ...format]), options);
}
