import { realpath, stat } from 'node:fs/promises';
import { asMediaError, MediaError } from '../error.ts';
import type { Ffmpeg } from '../ffmpeg.ts';
import type { Source } from '../film.ts';
import { isHttp, previewUrl } from '../input/http-preview.ts';
import { isUrl, sourceName, withoutFileScheme } from '../source-name.ts';
import { decodeText, readTextFile, sniffTextFile, tooLarge } from '../text-file.ts';
import { filesIn, isFilm, withoutArtwork } from './folder.ts';
import { isM3u, locateLocal, locateRemote, parseM3u } from './m3u.ts';

/** One film of a programme. */
export interface Item {
  readonly source: Source;
  /** From a list; it outranks the film's own. */
  readonly title?: string;
}

export interface Listing {
  readonly items: Item[];
  /** Why each source that is missing from `items` was left out. */
  readonly errors: MediaError[];
}

export interface ListOptions {
  readonly ffmpeg: Ffmpeg;
  /** Asked about each path or URL before it is touched, however it was reached. A rejection leaves it out. */
  readonly permit?: (source: string) => Promise<void>;
}

export const MAX_LIST_BYTES = 4 * 2 ** 20;
export const MAX_NESTING = 8;
export const MAX_ITEMS = 20_000;

class Lister implements Listing {
  readonly items: Item[] = [];
  readonly errors: MediaError[] = [];
  readonly #options: ListOptions;
  readonly #signal: AbortSignal | undefined;
  #visits = 0;

  constructor(options: ListOptions, signal: AbortSignal | undefined) {
    this.#options = options;
    this.#signal = signal;
  }

  /** `within` are the lists that led here. */
  async add(item: Item, within: readonly string[]): Promise<void> {
    const { source } = item;
    try {
      if (!this.#hasRoom(within[0] ?? source)) return;
      if (typeof source === 'string') await this.#options.permit?.(source);
      if (typeof source !== 'string' || source === '-') this.items.push(item);
      else if (isUrl(withoutFileScheme(source))) await this.#addUrl(source, item, within);
      else await this.#addPath(withoutFileScheme(source), item, within);
    } catch (error) {
      this.#note(error, source);
    }
  }

  #note(error: unknown, source: Source): void {
    this.#signal?.throwIfAborted();
    this.errors.push(asMediaError(error, sourceName(source)));
  }

  /** Counts lists as well as films, or a few lists that name each other many times would take for ever. */
  #hasRoom(top: Source): boolean {
    if (++this.#visits === MAX_ITEMS + 1) {
      const cause = `a programme holds at most ${MAX_ITEMS} items; the rest are left out`;
      this.errors.push(new MediaError('too-large', sourceName(top), cause));
    }
    return this.#visits <= MAX_ITEMS;
  }

  async #addPath(path: string, item: Item, within: readonly string[]): Promise<void> {
    const stats = await stat(path);
    if (stats.isDirectory()) return this.#addFolder(path);
    const start = await sniffTextFile(path);
    if (start === undefined || !isM3u(start, path)) return void this.items.push({ ...item, source: path });
    const { text } = await readTextFile(path, { maxBytes: MAX_LIST_BYTES });
    await this.#addList(text, await realpath(path), within, (entry) => locateLocal(entry, path));
  }

  async #addFolder(folder: string): Promise<void> {
    const { ffmpeg, permit } = this.#options;
    const films: string[] = [];
    for (const path of await filesIn(folder)) {
      try {
        await permit?.(path);
        if (await isFilm(path, ffmpeg, this.#signal)) films.push(path);
      } catch (error) {
        this.#note(error, path);
      }
    }
    if (films.length === 0) throw new MediaError('no-video', folder, 'a folder with no films or pictures in it');
    for (const source of withoutArtwork(films)) if (this.#hasRoom(folder)) this.items.push({ source });
  }

  async #addUrl(url: string, item: Item, within: readonly string[]): Promise<void> {
    // A list may name thousands of channels, and only those that look like lists are worth a request each.
    const worthAsking = isHttp(url) && (within.length === 0 || /\.m3u$/i.test(sourceName(url)));
    const page = worthAsking ? await previewUrl(url, MAX_LIST_BYTES, this.#signal) : undefined;
    if (page?.text === undefined || !isM3u(page.text, sourceName(url))) return void this.items.push(item);
    if (page.bytes.length > MAX_LIST_BYTES) throw tooLarge(sourceName(url), MAX_LIST_BYTES);
    await this.#addList(decodeText(page.bytes).text, url, within, async (entry) => locateRemote(entry, page.url));
  }

  async #addList(
    text: string,
    list: string,
    within: readonly string[],
    locate: (entry: string) => Promise<string>,
  ): Promise<void> {
    const name = sourceName(list);
    if (within.includes(list)) throw new MediaError('invalid-data', name, 'a list that includes itself');
    if (within.length >= MAX_NESTING) throw new MediaError('too-large', name, `lists nest over ${MAX_NESTING} deep`);
    const entries = parseM3u(text);
    if (entries.length === 0) throw new MediaError('no-video', name, 'a list with nothing in it');
    if (entries.length > MAX_ITEMS) throw new MediaError('too-large', name, `a list of over ${MAX_ITEMS} items`);
    for (const { location, title } of entries) {
      if (this.#visits > MAX_ITEMS) return;
      const source = await locate(location).catch((error) => void this.#note(error, list));
      if (source !== undefined) await this.add({ source, ...(title && { title }) }, [...within, list]);
    }
  }
}

/** The films that sources stand for, with folders and M3U lists opened out. Rejects only when the signal aborts. */
export async function listSources(
  sources: readonly Source[],
  options: ListOptions,
  signal?: AbortSignal,
): Promise<Listing> {
  const lister = new Lister(options, signal);
  for (const source of sources) await lister.add({ source }, []);
  return { items: lister.items, errors: lister.errors };
}
