import { asMediaError, MediaError } from '../error.ts';
import type { Ffmpeg } from '../ffmpeg.ts';
import type { Source } from '../film.ts';
import { isUrl, sourceName, withoutFileScheme } from '../source-name.ts';
import { hasFilmName } from './file-names.ts';
import { filmsIn, type Recursive } from './folder.ts';
import { directReader, type ListReader } from './listing-io.ts';
import type { M3uList } from './m3u.ts';

/** One film of a programme. */
export interface Item {
  readonly source: Source;
  /** From a list; it outranks the film's own. */
  readonly title?: string;
  /** For an entry of a list that has not been looked for yet: finds its file, which may be spelt in another way. */
  readonly find?: () => Promise<string | undefined>;
}

export interface Listing {
  readonly items: Item[];
  /** Why each source that is missing from `items` was left out. */
  readonly errors: MediaError[];
}

export interface ListOptions {
  readonly ffmpeg: Ffmpeg;
  readonly recursive?: Recursive | undefined;
  /** Takes the films of a long list at their names, so that one that is missing is noticed only when its turn comes. */
  readonly isLazy?: boolean;
  readonly reader?: ListReader;
  /** Asked about each path or URL before it is touched, however it was reached. A rejection leaves it out. */
  readonly permit?: (source: string) => Promise<void>;
  /** Hears of a list whose encoding is a guess. */
  readonly warn?: (warning: string) => void;
}

export const MAX_NESTING = 8;
export const MAX_ITEMS = 20_000;
const MAX_CHECKED_ENTRIES = 200;
const PROGRAMME_FULL = `a programme holds at most ${MAX_ITEMS} items; the rest are left out`;

/** The films that sources stand for, with folders and M3U lists opened out. Rejects only when the signal aborts. */
export async function listSources(
  sources: readonly Source[],
  options: ListOptions,
  signal?: AbortSignal,
): Promise<Listing> {
  const {
    ffmpeg,
    permit,
    warn,
    recursive = 'auto',
    isLazy = false,
    reader = directReader({ ffmpeg, signal }),
  } = options;
  const items: Item[] = [];
  const errors: MediaError[] = [];
  let [seen, isFull] = [0, false];

  function leaveOut(source: Source, error: unknown): undefined {
    signal?.throwIfAborted();
    errors.push(asMediaError(error, sourceName(source)));
  }

  /** Lists are counted too, or a few that name each other many times would take for ever. */
  function hasRoom(top: Source): boolean {
    if (!isFull && (items.length >= MAX_ITEMS || ++seen > 2 * MAX_ITEMS)) {
      errors.push(new MediaError('too-large', sourceName(top), PROGRAMME_FULL));
      isFull = true;
    }
    return !isFull;
  }

  /** `within` holds the lists that led to the item, outermost first. */
  async function add(item: Item, within: readonly string[], isTrusted = false): Promise<void> {
    if (!hasRoom(within[0] ?? item.source)) return;
    if (typeof item.source === 'string') await permit?.(item.source);
    if (typeof item.source !== 'string' || item.source === '-' || isTrusted) return void items.push(item);
    const source = withoutFileScheme(item.source);
    const kind = await reader.kindOf(source, within.length > 0);
    if (kind === 'film') items.push({ ...item, source });
    else await (kind === 'folder' ? addFolder(source) : addList(kind, within));
  }

  async function addFolder(folder: string): Promise<void> {
    const films = await filmsIn(folder, { reader, recursive, permit, maxFilms: MAX_ITEMS, leaveOut });
    if (films.length === 0) throw new MediaError('no-video', folder, 'a folder with no films or pictures in it');
    for (const source of films) if (hasRoom(folder)) items.push({ source });
  }

  async function addList(
    { id, entries, warning, locate, spell, find }: M3uList,
    within: readonly string[],
  ): Promise<void> {
    const name = sourceName(id);
    if (within.includes(id)) throw new MediaError('invalid-data', name, 'a list that includes itself');
    if (within.length >= MAX_NESTING) throw new MediaError('too-large', name, `lists nest over ${MAX_NESTING} deep`);
    if (entries.length === 0) throw new MediaError('no-video', name, 'a list with nothing in it');
    if (entries.length > MAX_ITEMS) throw new MediaError('too-large', name, `a list of over ${MAX_ITEMS} items`);
    if (warning !== undefined) warn?.(warning);
    for (const { location, title } of entries) {
      if (isFull) return;
      const isTrusted = spell !== undefined && trusts(location, entries.length);
      const source = isTrusted ? spell(location) : await locate(location).catch((error) => leaveOut(id, error));
      if (source === undefined) continue;
      const item = { source, ...(title && { title }), ...(isTrusted && { find: find?.bind(undefined, location) }) };
      await add(item, [...within, id], isTrusted).catch((error) => leaveOut(source, error));
    }
  }

  function trusts(source: Source, among: number): boolean {
    const isLong = isLazy && Math.max(among, items.length) > MAX_CHECKED_ENTRIES;
    return isLong && typeof source === 'string' && !isUrl(source) && (hasFilmName(source) || /\.ts$/i.test(source));
  }

  for (const source of sources) {
    await add({ source }, [], trusts(source, sources.length)).catch((error) => leaveOut(source, error));
  }
  return { items, errors };
}
