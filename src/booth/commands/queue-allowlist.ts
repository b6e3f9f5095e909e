import { realpath, stat } from 'node:fs/promises';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { MediaError } from '../../media/error.ts';
import { isHls } from '../../media/lists/m3u.ts';
import { isUrl, withoutFileScheme } from '../../media/source-name.ts';
import { sniffTextFile } from '../../media/text-file.ts';

/** What `queue` may take. With neither folders nor URLs it takes nothing. */
export interface QueueRules {
  readonly folders: readonly string[];
  /** How a URL must begin; `*` allows any. */
  readonly urls: readonly string[];
}

const NETWORK_SCHEME = /^(https?|rtsps?|rtmps?):$/;
// A server that decodes a path before it resolves it would climb out of the allowed one.
const ENCODED_CLIMB = /(\.|%2e){2}(%2f|%5c|\\|;)|(%2f|%5c|\\)(\.|%2e){2}/i;
// ffconcat and DASH. As with HLS, ffmpeg itself opens the files that these name.
const MANIFEST = /^ffconcat version|<MPD\b/i;

function refusal(source: string, cause: string): MediaError {
  return new MediaError('unreadable', source, cause);
}

function permitUrl(text: string, allowed: readonly string[]): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const covers = (start: string): boolean => {
    if (!url || start === '*') return NETWORK_SCHEME.test(url?.protocol ?? '');
    const { protocol, host, pathname, search } = new URL(start);
    const within = (url.pathname + url.search).startsWith(pathname + search) && !ENCODED_CLIMB.test(url.pathname);
    return url.protocol === protocol && url.host === host && within;
  };
  if (url && allowed.some(covers)) return url.href;
  if (allowed.length === 0) throw refusal(text, 'queue takes no URLs; the setting queue-urls allows some');
  const starts = allowed.includes('*') ? 'http, https, rtsp or rtmp' : allowed.join(', ');
  throw refusal(text, `queue takes only URLs that begin with ${starts}`);
}

function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** Where a path leads once its links are followed. For one that does not exist, where it would be. */
async function locate(path: string): Promise<string> {
  return realpath(path).catch(async () =>
    dirname(path) === path ? path : resolve(await locate(dirname(path)), relative(dirname(path), path)),
  );
}

/** The refusal is the same whether or not a file outside the folders exists. */
async function permitPath(name: string, folders: readonly string[]): Promise<string> {
  if (folders.length === 0) throw refusal(name, 'queue takes no files; the setting media-folders allows some');
  const roots = await Promise.all(folders.map((folder) => locate(resolve(folder))));
  const places = await Promise.all([...folders, '.'].map((base) => locate(resolve(base, name))));
  const inside = places.filter((place) => roots.some((root) => isInside(place, root)));
  if (inside.length === 0) throw refusal(name, `queue takes only what is under ${folders.join(', ')}`);
  const found = await Promise.all(inside.map((place) => stat(place).catch(() => undefined)));
  return inside[found.findIndex(Boolean)] ?? inside[0] ?? name;
}

/** Refuses a file that is no film in itself. One that is missing is left to fail when it is opened. */
async function checkSelfContained(path: string, name: string): Promise<void> {
  const info = await stat(path).catch(() => undefined);
  if (!info || info.isDirectory()) return;
  if (!info.isFile()) throw new MediaError('unsupported', name, 'not an ordinary file');
  const text = (await sniffTextFile(path)) ?? '';
  if (isHls(text) || MANIFEST.test(text)) {
    throw new MediaError('unsupported', name, 'its segments could lie anywhere; queue a film or an M3U list');
  }
}

/**
 * What an operator's source stands for, as a real path or a normal URL. A relative path is looked for in each media
 * folder. Rejects with a `MediaError` when the source is beyond the rules.
 */
export async function permit(source: string, rules: QueueRules): Promise<string> {
  const name = withoutFileScheme(source);
  if (isUrl(name)) return permitUrl(name, rules.urls);
  const path = await permitPath(name, rules.folders);
  await checkSelfContained(path, name);
  return path;
}
