// Finds the films in a folder and its subfolders.
import { realpath } from 'node:fs/promises';
import { basename, join, sep } from 'node:path';
import { artworkTest, hasPictureName, isArtworkFolder, isSlideShowArtwork } from './file-names.ts';
import type { FolderEntry, ListReader } from './listing-io.ts';

/** With `auto`, a folder's subfolders are entered when it holds no film itself. */
export const RECURSIVE_MODES = ['on', 'off', 'auto'] as const;
export type Recursive = (typeof RECURSIVE_MODES)[number];

export interface FolderOptions {
  readonly reader: ListReader;
  readonly recursive: Recursive;
  readonly permit: ((path: string) => Promise<void>) | undefined;
  /** The search stops soon after it has found more than this. */
  readonly maxFilms: number;
  /** Hears of a file or subfolder that is left out for an error, and may throw to end the search. */
  leaveOut(path: string, error: unknown): undefined;
}

/** A bind mount can make a loop that no link shows. */
const MAX_DEPTH = 16;
// Each may hold a file open, or run ffprobe.
const FILES_AT_ONCE = 8;

/** The paths of the films and pictures, in natural order. Rejects if the folder itself cannot be read. */
export async function filmsIn(top: string, options: FolderOptions): Promise<string[]> {
  const { reader, recursive, permit, maxFilms, leaveOut } = options;
  const found: string[] = [];
  const artwork = new Set<string>();
  const entered = new Set<string>();

  async function playable(files: readonly string[]): Promise<Set<string>> {
    const films = new Set<string>();
    const consider = async (path: string): Promise<unknown> => {
      await permit?.(path);
      return (await reader.isFilm(path)) && films.add(path);
    };
    for (let start = 0; start < files.length; start += FILES_AT_ONCE) {
      const batch = files.slice(start, start + FILES_AT_ONCE);
      await Promise.all(batch.map((path) => consider(path).catch((error) => leaveOut(path, error))));
    }
    return films;
  }

  async function open({ path, isLink }: FolderEntry, realParent: string): Promise<OpenFolder | undefined> {
    await permit?.(path);
    const real = isLink ? await realpath(path) : join(realParent, basename(path));
    // A link to a folder above leads round in a loop.
    if (join(realParent, sep).startsWith(join(real, sep))) return undefined;
    return { path, real, entries: await reader.folder(path) };
  }

  async function enter({ path: folder, real, entries }: OpenFolder, depth: number): Promise<void> {
    if (entered.has(real) || found.length - artwork.size > maxFilms) return;
    entered.add(real);
    const files = entries.filter(({ isFolder }) => !isFolder).map(({ path }) => path);
    const subfolders = entries.filter(({ isFolder }) => isFolder);
    const films = await playable(files);
    const pictures = [...films].filter(hasPictureName);
    if (pictures.length > 0) {
      const neighbours = subfolders.map(({ path }) => path);
      const isArtwork = depth > 0 && isArtworkFolder(folder) ? () => true : artworkTest(folder, files, neighbours);
      for (const picture of pictures.filter(isArtwork)) artwork.add(picture);
    }

    // All subfolders are read at once, since on a network each takes a round trip, and then entered in order.
    const goesDeeper =
      depth < MAX_DEPTH && (recursive === 'auto' ? films.size === pictures.length : recursive === 'on');
    const opening = (goesDeeper ? subfolders : []).map(async (entry) => {
      return [entry, await open(entry, real).catch((error) => leaveOut(entry.path, error))] as const;
    });
    const opened = new Map(await Promise.all(opening));
    for (const entry of entries) {
      const subfolder = opened.get(entry);
      if (subfolder) await enter(subfolder, depth + 1);
      else if (films.has(entry.path)) found.push(entry.path);
    }
  }

  await enter({ path: top, entries: await reader.folder(top), real: await realpath(top) }, 0);
  if (!found.every(hasPictureName)) return found.filter((path) => !artwork.has(path));
  const slides = found.filter((path) => !isSlideShowArtwork(path));
  return slides.length > 0 ? slides : found;
}

interface OpenFolder {
  readonly path: string;
  /** Its path with links followed, by which it is entered only once. */
  readonly real: string;
  readonly entries: readonly FolderEntry[];
}
