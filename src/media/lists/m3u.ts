import { realpath } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { unescape as unescapeUrl } from 'node:querystring';
import { safeText } from '../../terminal/safe-text.ts';
import { iconv, isGuess, type Reading, rankReadings } from '../code-pages.ts';
import { MediaError } from '../error.ts';
import { isNetworkUrl } from '../input/ffmpeg-input.ts';
import { isHttp, previewUrl } from '../input/http-preview.ts';
import { isUrl, sourceName, withoutFileScheme } from '../source-name.ts';
import { cleanLines, type DecodedText, decodeText, readSmallFile, sniffTextFile, tooLarge } from '../text-file.ts';
import { findLoosely } from './loose-path.ts';

export interface M3uEntry {
  /** A path or a URL, as written. */
  readonly location: string;
  readonly title: string | undefined;
}

export interface M3uList {
  /** Its real path or its URL, by which a list that includes itself is known. */
  readonly id: string;
  readonly entries: readonly M3uEntry[];
  /** Says so when its encoding is a guess. */
  readonly warning: string | undefined;
  /** The path or URL that an entry's location stands for. */
  locate(location: string): Promise<string>;
  /** For a list on disk: the path that a location most likely stands for, without a look at the disk. */
  readonly spell?: (location: string) => string;
  /** For a list on disk: as `locate`, but undefined if there is no such file. */
  readonly find?: (location: string) => Promise<string | undefined>;
}

export const MAX_LIST_BYTES = 4 * 2 ** 20;
// Each is looked for on disk in some thirty code pages.
const MAX_TRIED_PATHS = 6;

/** HLS playlists look like M3U lists, but are one film, and ffmpeg's to read. */
export function isHls(text: string): boolean {
  return /^#EXT-X-(?:TARGETDURATION|STREAM-INF|MEDIA-SEQUENCE)/m.test(text);
}

/** Whether a text file is a list of sources. One with no header shows only by its name. */
export function isM3u(start: string, name: string): boolean {
  if (isHls(start)) return false;
  return /^#EXT(?:M3U|INF)/i.test(start.trimStart()) || /\.m3u8?$/i.test(name);
}

/** The title follows the first comma that is outside the quotes of an attribute. */
function titleOf(line: string): string | undefined {
  const comma = line.replace(/"[^"]*"/g, (quoted) => ' '.repeat(quoted.length)).indexOf(',');
  return (comma >= 0 && line.slice(comma + 1).trim()) || undefined;
}

/** Reads a plain or extended M3U list with `\n` line ends. */
export function parseM3u(text: string): M3uEntry[] {
  const entries: M3uEntry[] = [];
  let title: string | undefined;
  for (const line of cleanLines(text)) {
    if (/^#EXTINF:/i.test(line)) title = titleOf(line);
    if (line === '' || line.startsWith('#')) continue;
    // Windows puts quotes round a path that is copied.
    entries.push({ location: line.replace(/^"(.+)"$/, '$1'), title });
    title = undefined;
  }
  return entries;
}

/** What an entry of a list on disk names. Lists travel between systems, so a path may be spelt in another's way. */
async function findLocal(entry: string, listPath: string): Promise<string | undefined> {
  const location = withoutFileScheme(entry);
  if (isUrl(location)) return location;
  for (const spelling of new Set([location, location.replaceAll('\\', '/'), unescapeUrl(location)])) {
    const path = await findLoosely(resolve(dirname(listPath), spelling));
    if (path !== undefined) return path;
  }
  return undefined;
}

/** What an entry of a list on a server names, which is never a local file. Rejects with a `MediaError`. */
async function locateRemote(entry: string, listUrl: string): Promise<string> {
  const url = URL.canParse(entry, listUrl) ? new URL(entry, listUrl).href : '';
  if (isNetworkUrl(url)) return url;
  const cause = `a remote list may name only URLs, not ${sourceName(entry)}`;
  throw new MediaError('unsupported', sourceName(listUrl), cause);
}

/** Some players name the encoding in a line of the list. */
function decodeList(bytes: Buffer): DecodedText {
  const stated = /^#EXTENC: *([\w-]+)/im.exec(bytes.toString('latin1', 0, 1024))?.[1];
  const isUsable = stated !== undefined && !/^(?:utf|hex|base64)/i.test(stated) && iconv().encodingExists(stated);
  return decodeText(bytes, { encoding: isUsable ? stated : undefined });
}

/** Reads a list on disk. Among legacy code pages, those in which the most of its files exist are the candidates. */
async function decodeLocalList(bytes: Buffer, path: string): Promise<DecodedText> {
  const decoded = decodeList(bytes);
  if (decoded.encoding.startsWith('utf')) return decoded;
  const lines = bytes.toString('latin1').split(/[\r\n]+/);
  const paths = lines.filter((line) => /[\x80-\xff]/.test(line) && !/^\s*#/.test(line) && !isUrl(line));
  const tried = Buffer.from(paths.slice(0, MAX_TRIED_PATHS).join('\n'), 'latin1');
  const exists = new Map<string, boolean>();
  let most = 0;
  let candidates: Reading[] = [];
  for (const reading of rankReadings(bytes)) {
    let found = 0;
    for (const { location } of parseM3u(iconv().decode(tried, reading.encoding))) {
      if (!exists.has(location)) exists.set(location, (await findLocal(location, path)) !== undefined);
      if (exists.get(location)) found++;
    }
    if (found > most) [most, candidates] = [found, []];
    if (found === most) candidates.push({ ...reading, fits: true });
  }
  if (most === 0) return decoded;
  return { ...decodeText(bytes, { encoding: candidates[0]?.encoding }), doubtful: isGuess(candidates) };
}

function contentsOf({ text, encoding, doubtful }: DecodedText, name: string): Pick<M3uList, 'entries' | 'warning'> {
  const doubt = encoding.startsWith('utf') ? `some bytes are not ${encoding}` : `read as ${encoding}, which is a guess`;
  const warning = doubtful ? safeText(`${name}: ${doubt}; if names look wrong, save the list as UTF-8`) : undefined;
  return { entries: parseM3u(text), warning };
}

/** The list in a file; undefined if the file is something else. Rejects with a `MediaError`. */
export async function readM3u(path: string): Promise<M3uList | undefined> {
  const start = await sniffTextFile(path);
  if (start === undefined || !isM3u(start, path)) return undefined;
  const decoded = await decodeLocalList(await readSmallFile(path, MAX_LIST_BYTES), path);
  return {
    id: await realpath(path),
    ...contentsOf(decoded, path),
    locate: async (entry) => (await findLocal(entry, path)) ?? resolve(dirname(path), withoutFileScheme(entry)),
    find: (entry) => findLocal(entry, path),
    spell: (entry) => resolve(dirname(path), withoutFileScheme(entry).replaceAll('\\', '/')),
  };
}

/** The same for a URL. A list may name thousands of channels, so a `nested` URL is fetched only if it ends in .m3u. */
export async function fetchM3u(url: string, nested: boolean, signal?: AbortSignal): Promise<M3uList | undefined> {
  if (!isHttp(url) || (nested && !/\.m3u$/i.test(sourceName(url)))) return undefined;
  const page = await previewUrl(url, MAX_LIST_BYTES, signal);
  if (page?.text === undefined || !isM3u(page.text, sourceName(url))) return undefined;
  if (page.bytes.length > MAX_LIST_BYTES) throw tooLarge(sourceName(url), MAX_LIST_BYTES);
  const contents = contentsOf(decodeList(page.bytes), sourceName(url));
  return { id: url, ...contents, locate: (entry) => locateRemote(entry, page.url) };
}
