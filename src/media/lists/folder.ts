import { readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { MediaError } from '../error.ts';
import { fileInput } from '../input/file.ts';
import { examine, type InspectOptions } from '../inspect/examine.ts';
import { sniffTextFile } from '../text-file.ts';

// Taken at their word, so that a large folder opens at once, and a damaged film is reported when its turn comes.
const FILM_NAME = /\.(?:mp4|m4v|mov|mkv|webm|avi|wmv|flv|mpe?g|m2ts|mts|ogv|3gp|vob|gif|a?png|jpe?g|webp|bmp|tiff?)$/i;
// The pictures that media libraries keep beside films.
const ARTWORK = /(?:^|-)(?:cover|folder|poster|fanart|banner|backdrop|thumb)\.(?:jpe?g|png|webp)$/i;
const HIDDEN = /^[.@]|^thumbs\.db$/i;

export async function isFilm(path: string, options: InspectOptions): Promise<boolean> {
  if (FILM_NAME.test(path)) return true;
  try {
    if ((await sniffTextFile(path)) !== undefined) return false;
    await examine(await fileInput(path, options.ffmpeg), options);
    return true;
  } catch (error) {
    if (error instanceof MediaError) return false;
    throw error;
  }
}

/** The paths of the files in a folder, in natural order. Folders within it are not entered. */
export async function filesIn(folder: string): Promise<string[]> {
  const paths: string[] = [];
  for (const name of (await readdir(folder)).filter((entry) => !HIDDEN.test(entry)).sort(naturalOrder)) {
    const path = join(folder, name);
    if ((await stat(path).catch(() => undefined))?.isFile()) paths.push(path);
  }
  return paths;
}

/** Posters and the like are left out, unless they are all there is. */
export function withoutArtwork(paths: readonly string[]): readonly string[] {
  const features = paths.filter((path) => !ARTWORK.test(basename(path)));
  return features.length > 0 ? features : paths;
}

let collator: Intl.Collator | undefined;

/** Orders file names as people do: `2` before `10`, whatever the letter case, and `film.mp4` before `film 2.mp4`. */
export function naturalOrder(a: string, b: string): number {
  collator ??= new Intl.Collator('en', { numeric: true });
  const stem = (name: string): string => name.replace(/\.[a-z]\w{1,4}$/i, '');
  return collator.compare(stem(a), stem(b)) || collator.compare(a, b);
}
