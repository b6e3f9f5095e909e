import { MediaError } from './error.ts';
import type { ResolvedOptions } from './film-options.ts';
import { isHttp, type Page, request, visit } from './input/http.ts';
import { isHls, sniffPicture } from './input/sniff.ts';
import { isNetworkUrl, SCHEMES, urlInput } from './input/url.ts';
import { pageInput } from './input/yt-dlp.ts';
import { type Opened, openInput } from './opened.ts';
import { Pipe } from './piped.ts';
import { sourceName } from './source-name.ts';

function isWebPage({ text }: Page): boolean {
  return text !== undefined && /<(?:!doctype html|html|head|body)\b/i.test(text);
}

/** A live MP4 comes in fragments, which its header announces. */
function isPlainMp4({ bytes }: Page): boolean {
  return bytes.indexOf('ftyp') === 4 && !bytes.includes('mvex');
}

/** Opens a URL. Rejects with a `MediaError`. */
export async function openRemote(url: string, options: ResolvedOptions, signal?: AbortSignal): Promise<Opened> {
  if (!isNetworkUrl(url)) throw new MediaError('unsupported', sourceName(url), `a URL must be ${SCHEMES.join(', ')}`);
  const page = isHttp(url) ? await visit(url, 0, signal) : undefined;
  if (!page) return openInput(urlInput(url), options, signal);
  if (isWebPage(page)) return openInput(await pageInput(url, signal), options, signal);
  if (page.text !== undefined) return openInput(urlInput(url, isHls(page.text) ? ['-f', 'hls'] : []), options, signal);

  const { args, orientation } = sniffPicture(page.bytes);
  const input = { ...urlInput(url, args), orientation, finite: page.size !== undefined };
  const keepable = page.size === undefined ? args.length > 0 || isPlainMp4(page) : page.size <= options.keepBytes;
  if (page.ranges || !keepable) return openInput(input, options, signal);
  // The simplest servers give only whole files, in which ffmpeg cannot seek.
  const { body } = await request(url, signal);
  return new Pipe(body, input.name, input.title, options).open(options, signal).catch((error: unknown) => {
    body.destroy();
    throw error;
  });
}
