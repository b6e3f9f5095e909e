import { stat } from 'node:fs/promises';
import { asMediaError, MediaError } from '../error.ts';
import type { Ffmpeg } from '../ffmpeg.ts';
import type { Source } from '../film.ts';
import { isUrl, sourceName, withoutFileScheme } from '../source-name.ts';
import { filesIn, isFilm, withoutArtwork } from './folder.ts';
import { fetchM3u, type M3uList, readM3u } from './m3u.ts';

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
  /** Hears of a list whose encoding is a guess. */
  readonly warn?: (warning: string) => void;
}

export const MAX_NESTING = 8;
export const MAX_ITEMS = 20_000;
const PROGRAMME_FULL = `a programme holds at most ${MAX_ITEMS} items; the rest are left out`;

/** The films that sources stand for, with folders and M3U lists opened out. Rejects only when the signal aborts. */
export async function listSources(
  sources: readonly Source[],
  { ffmpeg, permit, warn }: ListOptions,
  signal?: AbortSignal,
): Promise<Listing> {
  const items: Item[] = [];
  const errors: MediaError[] = [];
  let seen = 0;

  function leaveOut(source: Source, error: unknown): undefined {
    signal?.throwIfAborted();
    errors.push(asMediaError(error, sourceName(source)));
  }

  /** Counts lists as well as films, or a few lists that name each other many times would take for ever. */
  function hasRoom(top: Source): boolean {
    if (++seen === MAX_ITEMS + 1) errors.push(new MediaError('too-large', sourceName(top), PROGRAMME_FULL));
    return seen <= MAX_ITEMS;
  }

  /** `within` holds the lists that led to the item, outermost first. */
  async function add(item: Item, within: readonly string[]): Promise<void> {
    if (!hasRoom(within[0] ?? item.source)) return;
    if (typeof item.source === 'string') await permit?.(item.source);
    if (typeof item.source !== 'string' || item.source === '-') return void items.push(item);
    const source = withoutFileScheme(item.source);
    if (!isUrl(source) && (await stat(source)).isDirectory()) return addFolder(source);
    const list = await (isUrl(source) ? fetchM3u(source, within.length > 0, signal) : readM3u(source));
    if (list) await addList(list, within);
    else items.push({ ...item, source });
  }

  async function addFolder(folder: string): Promise<void> {
    const films: string[] = [];
    for (const path of await filesIn(folder)) {
      try {
        await permit?.(path);
        if (await isFilm(path, { ffmpeg, signal })) films.push(path);
      } catch (error) {
        leaveOut(path, error);
      }
    }
    if (films.length === 0) throw new MediaError('no-video', folder, 'a folder with no films or pictures in it');
    for (const source of withoutArtwork(films)) if (hasRoom(folder)) items.push({ source });
  }

  async function addList({ id, entries, warning, locate }: M3uList, within: readonly string[]): Promise<void> {
    const name = sourceName(id);
    if (within.includes(id)) throw new MediaError('invalid-data', name, 'a list that includes itself');
    if (within.length >= MAX_NESTING) throw new MediaError('too-large', name, `lists nest over ${MAX_NESTING} deep`);
    if (entries.length === 0) throw new MediaError('no-video', name, 'a list with nothing in it');
    if (entries.length > MAX_ITEMS) throw new MediaError('too-large', name, `a list of over ${MAX_ITEMS} items`);
    if (warning !== undefined) warn?.(warning);
    for (const { location, title } of entries) {
      if (seen > MAX_ITEMS) return;
      const source = await locate(location).catch((error) => leaveOut(id, error));
      if (source === undefined) continue;
      await add({ source, ...(title && { title }) }, [...within, id]).catch((error) => leaveOut(source, error));
    }
  }

  for (const source of sources) await add({ source }, []).catch((error) => leaveOut(source, error));
  return { items, errors };
}
