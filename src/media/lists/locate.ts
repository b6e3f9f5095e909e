import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { unescape as unescapeUrl } from 'node:querystring';
import { MediaError } from '../error.ts';
import { isNetworkUrl } from '../input/url.ts';
import { fold, isUrl, sourceName, withoutFileScheme } from '../source-name.ts';

/** A path that exists and differs from this one at most in letter case and in how its accents are composed. */
async function findLoosely(path: string): Promise<string | undefined> {
  if (existsSync(path)) return path;
  const folder = dirname(path) === path ? undefined : await findLoosely(dirname(path));
  if (folder === undefined) return undefined;
  const matches = (await readdir(folder).catch(() => [])).filter((name) => fold(name) === fold(basename(path)));
  return matches.length === 1 ? join(folder, ...matches) : undefined;
}

/** What an entry of a list on disk names. Lists travel between systems, so a path may be spelt in another's way. */
export async function locateLocal(entry: string, listPath: string): Promise<string> {
  const location = withoutFileScheme(entry);
  if (isUrl(location)) return location;
  const spellings = new Set([location, location.replaceAll('\\', '/'), unescapeUrl(location)]);
  for (const spelling of spellings) {
    const path = await findLoosely(resolve(dirname(listPath), spelling));
    if (path !== undefined) return path;
  }
  return resolve(dirname(listPath), location);
}

/** What an entry of a list on a server names, which is never a local file. Throws a `MediaError`. */
export function locateRemote(entry: string, listUrl: string): string {
  const url = URL.canParse(entry, listUrl) ? new URL(entry, listUrl).href : '';
  if (isNetworkUrl(url)) return url;
  throw new MediaError(
    'unsupported',
    sourceName(listUrl),
    `a remote list may name only URLs, not ${sourceName(entry)}`,
  );
}
