// Keeps the listing of some sources true to the disk. It polls, since a network mount reports no changes.
import type { Stats } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { MediaError } from '../error.ts';
import type { Source } from '../film.ts';
import { wholenessOf } from '../input/file-completeness.ts';
import { isUrl } from '../source-name.ts';
import { statAgain, statOf } from './cheap-stat.ts';
import { type Listing, type ListOptions, listSources } from './list-sources.ts';
import { directReader, type FolderEntry, type ListReader, readFolder, type SourceKind } from './listing-io.ts';

/** The times below add up to less than 10 s, from a film's last byte to its place in the listing. */
export const POLL_MS = 2000;
// A file whose format states no length is taken for complete when it has not changed for this long.
const QUIET_MS = 5500;
// One that is shorter than it says is a copy that has stalled, until after this long it counts as damaged.
const STALLED_MS = 600_000;
// A large library's folders are looked at in this many polls.
const POLLS_PER_LAP = 3;
const MIN_FOLDERS_PER_POLL = 100;
// Some mounts never change a folder's time, so each poll also reads about this many entries regardless.
const ENTRIES_PER_POLL = 250;
const FOLDER_COST_IN_ENTRIES = 10;
// FAT keeps times to 2 s, so a folder that changed lately may change again under the same stamp.
const COARSEST_TIME_MS = 2000;
// A copy that is under way at the start shows itself within this time.
const FIRST_LOOK_MS = 700;
const MAX_OPENED = 64;

interface Folder {
  /** Undefined when it has to be read again. */
  stamp: string | undefined;
  device?: number | undefined;
  entries: Promise<readonly FolderEntry[]>;
}

/** A file as it was last seen. */
interface Sighting {
  readonly stamp: string;
  /** Since when it has been so, by the monotonic clock. */
  readonly sinceMs: number;
}

const stampOf = (stats: Stats | undefined): string =>
  stats ? [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join() : '';

export class Library {
  readonly options: Pick<ListOptions, 'ffmpeg' | 'recursive'>;
  readonly #sources: readonly Source[];
  readonly #now: () => number;
  readonly #openedAtEpochMs = Date.now();
  // What the last listing read. The next reads only what a poll has taken out of these.
  #kinds = new Map<string, Promise<SourceKind>>();
  #folders = new Map<string, Folder>();
  #verdicts = new Map<string, boolean>();
  #errors = new Set<string>();
  /** Lists, and named sources that could not be read. */
  readonly #named = new Map<string, string>();
  /** The films that were opened last. Writing over one changes nothing in its folder. */
  readonly #opened = new Map<string, string>();
  /** Files that are new or have changed, and may not be complete. */
  readonly #unsettled = new Map<string, Sighting | undefined>();
  /** New files that are complete, for the next listing. */
  #arrived: Set<string> | undefined;
  readonly #turn = { poll: 0, folder: 0, entries: 0 };

  constructor(sources: readonly Source[], options: Library['options'], now = () => performance.now()) {
    this.#sources = sources;
    this.options = options;
    this.#now = now;
  }

  /**
   * The first listing holds every film. Later ones leave out new files until a poll has found them complete, and
   * errors that were told before.
   */
  async list(signal: AbortSignal, warn?: ListOptions['warn']): Promise<Listing> {
    const direct = directReader({ ffmpeg: this.options.ffmpeg, signal });
    const [kinds, folders, verdicts] = [this.#kinds, this.#folders, this.#verdicts];
    const arrived = this.#arrived;
    [this.#kinds, this.#folders, this.#verdicts, this.#arrived] = [new Map(), new Map(), new Map(), new Set()];
    const reader: ListReader = {
      kindOf: (source, nested) => {
        const kind = this.#kinds.get(source) ?? kinds.get(source) ?? this.#readKind(source, nested, direct);
        this.#kinds.set(source, kind);
        return kind;
      },
      folder: (path) => {
        const folder = folders.get(path) ?? { stamp: undefined, entries: direct.folder(path) };
        this.#folders.set(path, folder);
        return folder.entries;
      },
      isFilm: async (path) => {
        const known = this.#verdicts.get(path) ?? verdicts.get(path);
        if (known === undefined && arrived && !arrived.has(path)) {
          const stats = this.#unsettled.has(path) ? undefined : await statOf(path);
          if (stats) this.#sight(path, stats);
          return false;
        }
        const verdict = known ?? (await direct.isFilm(path));
        this.#verdicts.set(path, verdict);
        return verdict;
      },
    };
    const listing = await listSources(this.#sources, { ...this.options, warn, reader, isLazy: true }, signal);
    for (const path of this.#named.keys()) if (!this.#kinds.has(path)) this.#named.delete(path);
    // A folder whose films are on their way is not empty.
    const errors = listing.errors.filter(({ kind }) => kind !== 'no-video' || this.#unsettled.size === 0);
    const told = this.#errors;
    this.#errors = new Set(errors.map(({ message }) => message));
    return { ...listing, errors: errors.filter(({ message }) => !told.has(message)) };
  }

  /**
   * Looks at the disk, and tells whether to list again. It asks one thing at a time, so that a mount that hangs holds
   * only one of Node's four threads for files. Never rejects.
   */
  async poll(): Promise<boolean> {
    const haveFoldersChanged = await this.#pollFolders();
    for (const stamps of [this.#named, this.#opened]) {
      for (const [path, before] of stamps) {
        const stamp = stampOf(await statOf(path));
        stamps.set(path, stamp);
        if (stamp !== before && !this.#unsettled.has(path)) this.#unsettled.set(path, undefined);
      }
    }
    let hasSettled = false;
    for (const [path, before] of this.#unsettled) {
      const stats = await statOf(path);
      if (stats?.isFile()) {
        const sighting = this.#sight(path, stats);
        if (sighting !== before || (await this.#isIncomplete(path, sighting))) continue;
        this.#arrived?.add(path);
      }
      this.#unsettled.delete(path);
      if (this.#named.has(path)) this.#kinds.delete(path);
      hasSettled = true;
    }
    return haveFoldersChanged || hasSettled;
  }

  isUnsettled(source: Source): boolean {
    return typeof source === 'string' && this.#unsettled.has(source);
  }

  /** For a film that is about to be opened. Rejects with a `MediaError` while it is being copied. */
  async checkComplete(path: string): Promise<void> {
    let stats = isUrl(path) ? undefined : await statOf(path);
    if (!stats?.isFile()) return;
    const ageMs = Date.now() - stats.ctimeMs;
    if (ageMs < FIRST_LOOK_MS && !this.#isNewer(stats) && (await wholenessOf(path)) === 'short') {
      await sleep(Math.min(FIRST_LOOK_MS, FIRST_LOOK_MS - ageMs));
      stats = (await statOf(path)) ?? stats;
    }
    const [before, stamp] = [this.#opened.get(path), stampOf(stats)];
    this.#opened.delete(path);
    this.#opened.set(path, stamp);
    for (const oldest of this.#opened.keys()) if (this.#opened.size > MAX_OPENED) this.#opened.delete(oldest);

    const hasChanged = before === undefined ? this.#isNewer(stats) : before !== stamp;
    if (!hasChanged && !this.#unsettled.has(path)) return;
    // A recording that is named by itself may be played while it grows.
    const isIncomplete = await this.#isIncomplete(path, this.#sight(path, stats), this.#verdicts.has(path));
    if (isIncomplete) throw new MediaError('unreadable', path, 'it is still being copied');
  }

  /** Whether a file has changed since the start. A time in the future is that of a server whose clock is ahead. */
  #isNewer({ ctimeMs }: Stats): boolean {
    return ctimeMs > this.#openedAtEpochMs && ctimeMs < Date.now() + 1;
  }

  #sight(path: string, stats: Stats): Sighting {
    const [before, stamp] = [this.#unsettled.get(path), stampOf(stats)];
    if (before?.stamp === stamp) return before;
    // A server's clock may be wrong, so a file's own time counts only until it has been seen to change.
    const sighting = { stamp, sinceMs: this.#now() - (before ? 0 : Math.max(0, Date.now() - stats.ctimeMs)) };
    this.#unsettled.set(path, sighting);
    return sighting;
  }

  async #isIncomplete(path: string, { sinceMs }: Sighting, mustBeQuiet = true): Promise<boolean> {
    const quietMs = this.#now() - sinceMs;
    if (quietMs >= STALLED_MS) return false;
    const wholeness = await wholenessOf(path);
    return wholeness === 'short' || (wholeness === 'unknown' && mustBeQuiet && quietMs < QUIET_MS);
  }

  async #readKind(source: string, nested: boolean, direct: ListReader): Promise<SourceKind> {
    if (isUrl(source)) return direct.kindOf(source, nested);
    this.#named.set(source, stampOf(await statOf(source)));
    const kind = await direct.kindOf(source, nested);
    if (typeof kind === 'string') this.#named.delete(source);
    return kind;
  }

  async #pollFolders(): Promise<boolean> {
    const [folders, turn] = [[...this.#folders], this.#turn];
    const polls = Math.min(POLLS_PER_LAP, Math.ceil(folders.length / MIN_FOLDERS_PER_POLL));
    turn.poll++;
    turn.entries = Math.min(0, turn.entries) + ENTRIES_PER_POLL;
    for (let count = 0; count < folders.length && turn.entries > 0; count++) {
      const [, folder] = folders[turn.folder++ % folders.length] as [string, Folder];
      turn.entries -= FOLDER_COST_IN_ENTRIES + (await folder.entries.catch(() => [])).length;
      folder.stamp = undefined;
    }

    let hasChanged = false;
    for (const [index, [path, folder]] of folders.entries()) {
      if (index % polls !== turn.poll % polls) continue;
      const stats = await statAgain(path, folder.device);
      folder.device = stats?.dev;
      if (folder.stamp === stampOf(stats)) continue;
      folder.stamp = stats && Date.now() - stats.mtimeMs > COARSEST_TIME_MS ? stampOf(stats) : undefined;
      const before = await folder.entries.catch(String);
      folder.entries = readFolder(path);
      hasChanged = !isDeepStrictEqual(await folder.entries.catch(String), before) || hasChanged;
    }
    return hasChanged;
  }
}
