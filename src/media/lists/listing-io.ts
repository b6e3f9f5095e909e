// All that a listing asks of the disk and the network.
import { readdir } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { MediaError } from '../error.ts';
import { isContainer } from '../input/file-completeness.ts';
import { fileInput } from '../input/local-file.ts';
import { examine, type InspectOptions } from '../inspect/run-probe.ts';
import { isUrl } from '../source-name.ts';
import { sniffTextFile } from '../text-file.ts';
import { statOf } from './cheap-stat.ts';
import { hasFilmName, isHidden, isNeverFilm, naturalOrder } from './file-names.ts';
import { fetchM3u, type M3uList, readM3u } from './m3u.ts';

export interface FolderEntry {
  readonly path: string;
  readonly isFolder: boolean;
  readonly isLink: boolean;
}

export type SourceKind = 'film' | 'folder' | M3uList;

export interface ListReader {
  /** What a path or a URL is. `nested` says that a list has named it. */
  kindOf(source: string, nested: boolean): Promise<SourceKind>;
  /** A folder's subfolders, and the files that may be films, in natural order. */
  folder(path: string): Promise<readonly FolderEntry[]>;
  /** Whether one of those files is a film or a picture. A damaged film is reported when its turn comes. */
  isFilm(path: string): Promise<boolean>;
}

// Over thousands of folders, the callback form costs a good deal less than that of `fs/promises`.
const readEntries = promisify(readdir);

export async function readFolder(folder: string): Promise<FolderEntry[]> {
  const wanted = (await readEntries(folder, { withFileTypes: true }))
    .filter((entry) => !isHidden(entry.name) && !(isNeverFilm(entry.name) && !entry.isDirectory()))
    .sort((a, b) => naturalOrder(a.name, b.name));
  const targets = wanted.some((entry) => entry.isSymbolicLink())
    ? await Promise.all(wanted.map((entry) => (entry.isSymbolicLink() ? statOf(join(folder, entry.name)) : entry)))
    : wanted;
  return wanted.flatMap((entry, index) => {
    const target = targets[index];
    if (!target?.isFile() && !target?.isDirectory()) return [];
    return { path: join(folder, entry.name), isFolder: target.isDirectory(), isLink: entry.isSymbolicLink() };
  });
}

/** Asks afresh each time. */
export function directReader(options: InspectOptions): ListReader {
  return {
    async kindOf(source, nested) {
      if (!isUrl(source) && (await stat(source)).isDirectory()) return 'folder';
      return (await (isUrl(source) ? fetchM3u(source, nested, options.signal) : readM3u(source))) ?? 'film';
    },
    folder: readFolder,
    async isFilm(path) {
      try {
        if (hasFilmName(path) || (await isContainer(path))) return true;
        if ((await sniffTextFile(path)) !== undefined) return false;
        await examine(await fileInput(path, options.ffmpeg), options);
        return true;
      } catch (error) {
        if (error instanceof MediaError) return false;
        throw error;
      }
    },
  };
}
