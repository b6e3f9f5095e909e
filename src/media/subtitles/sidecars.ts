import { readdir } from 'node:fs/promises';
import { extname, join, parse } from 'node:path';
import { hasFilmName, naturalOrder } from '../lists/file-names.ts';
import { fold } from '../source-name.ts';
import { sniffTextFile } from '../text-file.ts';
import { subtitleFormat } from './parse.ts';
import { isLabel, type Label, labelOfFile, parseLabel } from './track-labels.ts';

export interface Sidecar extends Label {
  readonly path: string;
  /** Why it cannot be one of the film's tracks. */
  readonly problem?: string;
}

export const SUBTITLE_EXTENSION = /\.(?:srt|vtt|ass|ssa|sub|idx)$/i;
const UNREAD_EXTENSION = /\.(?:smi|sami|sup|ttml|dfxp|sbv)$/i;
const SUBFOLDER = /^(?:subs?|subtitles?)$/i;
const VIDEO_EXTENSION = /\.(?:mp4|m4v|mov|mkv|webm|avi|wmv|flv|mpe?g|m2ts|mts|ts|ogv|3gp|vob)$/i;
const UNOWNED = 'it is named after neither the film nor a language; rename it, or give it to --subtitles';
const EXTRA = /(?:^|[-._ ])(?:sample|trailer)\.\w+$|^\./i;

const stemOf = (name: string): string => fold(parse(name).name);

const namesIn = (folder: string): Promise<string[]> => readdir(folder || '.').catch(() => []);

// A folder may hold thousands of films, so only the names that matter are sorted and looked at closely.
const withoutFilms = (names: string[]): string[] => names.filter((name) => !hasFilmName(name)).sort(naturalOrder);
const list = async (folder: string): Promise<string[]> => withoutFilms(await namesIn(folder));

/** The other half of a VobSub pair: the file beside this one with the same name and this extension, in any case. */
export async function partnerOf(path: string, extension: '.idx' | '.sub'): Promise<string | undefined> {
  const { dir, name } = parse(path);
  const partner = (await list(dir)).find((entry) => fold(entry) === fold(name + extension));
  return partner && join(dir, partner);
}

/** What follows the film's name in a file's; undefined if the file is not named after the film. */
function suffixOf(name: string, film: string): string | undefined {
  if (!stemOf(name).startsWith(film)) return undefined;
  const suffix = stemOf(name).slice(film.length);
  // `film-es.srt` belongs to `film.mkv`, but `film-2.srt` and `film-en-route.srt` to other films.
  return suffix === '' || suffix.startsWith('.') || (/^[-_ ]+[^-_ \d]/.test(suffix) && isLabel(suffix))
    ? suffix
    : undefined;
}

/** A file that lies where subtitles would, unless it is of another kind or is the second half of a VobSub pair. */
async function asSidecar(sidecar: Sidecar): Promise<Sidecar | undefined> {
  const { path } = sidecar;
  const extension = extname(path).toLowerCase();
  if (UNREAD_EXTENSION.test(path)) return { ...sidecar, problem: 'its format is not read; convert it to SubRip' };
  if (extension === '.sub' && (await partnerOf(path, '.idx'))) return undefined;
  if (extension === '.txt') return subtitleFormat((await sniffTextFile(path).catch(() => '')) ?? '') && sidecar;
  return SUBTITLE_EXTENSION.test(path) ? sidecar : undefined;
}

/**
 * A film's subtitle files, in any letter case. They lie beside it, in `Subs`, or in `Subs/LANGUAGE`, and are named after
 * it; or lie in `Subs/FILM`; or, for the only film in its folder, are named for a language alone.
 */
export async function findSidecars(filmPath: string): Promise<Sidecar[]> {
  const { dir } = parse(filmPath);
  const film = stemOf(filmPath);
  const names = await namesIn(dir);
  const beside = withoutFilms(names);
  if (beside.length === 0) return [];
  const others = names.filter((name) => VIDEO_EXTENSION.test(name) && !EXTRA.test(name) && stemOf(name) !== film);
  const otherFilms = new Set(others.map(stemOf));
  const candidates: Sidecar[] = [];

  /** Returns whether the file's name makes it a candidate. */
  function consider(folder: string, name: string, folderLabel = ''): boolean {
    const [path, suffix] = [join(folder, name), suffixOf(name, film)];
    if (otherFilms.has(stemOf(name))) return false;
    if (suffix !== undefined) candidates.push({ path, ...parseLabel(`${suffix} ${folderLabel}`) });
    else if (isLabel(`${stemOf(name)} ${folderLabel}`)) {
      const problem = others.length > 0 ? 'several films could own it; name it after one' : undefined;
      candidates.push({ path, ...parseLabel(`${stemOf(name)} ${folderLabel}`), problem });
    } else return false;
    return true;
  }

  for (const name of beside) consider(dir, name);
  for (const subs of beside.filter((name) => SUBFOLDER.test(name)).map((name) => join(dir, name))) {
    for (const name of await list(subs)) {
      const inner = join(subs, name);
      if (fold(name) === film) {
        for (const file of await list(inner)) candidates.push({ path: join(inner, file), ...labelOfFile(file) });
      } else if (isLabel(name) && !otherFilms.has(fold(name))) {
        for (const file of await list(inner)) consider(inner, file, name);
      } else if (!consider(subs, name) && others.length === 0 && !name.startsWith('.')) {
        // Discs' tracks are saved by their numbers, with names of any kind.
        const problem = /^\d{1,2}(?:_|\.\w+$)/.test(name) ? undefined : UNOWNED;
        candidates.push({ path: inner, ...labelOfFile(name), problem });
      }
    }
  }
  const found = (await Promise.all(candidates.map(asSidecar))).filter((sidecar) => sidecar !== undefined);
  return found.sort((a, b) => Number(a.language !== undefined) - Number(b.language !== undefined));
}
