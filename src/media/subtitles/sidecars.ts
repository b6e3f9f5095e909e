import { readdir } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { naturalOrder } from '../lists/folder.ts';
import { fold } from '../source-name.ts';
import { languageOf } from './language.ts';

export interface Sidecar {
  readonly path: string;
  readonly language: string | undefined;
}

export const SUBTITLE_EXTENSION = /\.(?:srt|vtt|ass|ssa)$/i;
const SUBFOLDER = /^(?:subs?|subtitles)$/i;

/** The language among the dotted words at the end of a name: `.en.forced`, `.English`, `.pt-BR`. */
export function languageIn(suffix: string): string | undefined {
  const words = suffix.split(/[. ()[\]]+/).flatMap((word) => [word, ...word.split(/[-_]/)]);
  return words.map(languageOf).find(Boolean);
}

function sidecarsAmong(names: readonly string[], folder: string, stem: string): Sidecar[] {
  return names.toSorted(naturalOrder).flatMap((name) => {
    if (!SUBTITLE_EXTENSION.test(name) || !fold(name).startsWith(stem)) return [];
    const suffix = fold(name).slice(stem.length).replace(SUBTITLE_EXTENSION, '');
    // `film-es.srt` belongs to `film.mkv`, but `film-2.srt` and `film-en-route.srt` to other films.
    const belongs = suffix === '' || suffix.startsWith('.') || (/^[-_ ]/.test(suffix) && languageOf(suffix.slice(1)));
    return belongs ? [{ path: join(folder, name), language: languageIn(suffix.slice(1)) }] : [];
  });
}

/** The subtitle files that are named after a film, beside it or in a `Subs` folder there, in any letter case. */
export async function findSidecars(filmPath: string): Promise<Sidecar[]> {
  const { dir, name } = parse(filmPath);
  const list = (folder: string): Promise<string[]> => readdir(folder || '.').catch(() => []);
  const beside = await list(dir);
  const found = sidecarsAmong(beside, dir, fold(name));
  for (const subfolder of beside.filter((entry) => SUBFOLDER.test(entry))) {
    found.push(...sidecarsAmong(await list(join(dir, subfolder)), join(dir, subfolder), fold(name)));
  }
  return found.sort((a, b) => Number(a.language !== undefined) - Number(b.language !== undefined));
}
