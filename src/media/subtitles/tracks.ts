import { existsSync } from 'node:fs';
import { parse, resolve } from 'node:path';
import type { Cue, Film } from '../film.ts';
import type { OpenOptions } from '../film-options.ts';
import type { FfmpegInput } from '../input/ffmpeg-input.ts';
import type { Facts } from '../inspect/inspect.ts';
import { languageOf } from './language.ts';
import { isBitmap, isText, readEmbedded, readSubtitles } from './read.ts';
import { findSidecars, languageIn } from './sidecars.ts';

/** A track of any kind, as `probe` lists it. */
export interface TrackInfo {
  readonly id: string;
  readonly language: string | undefined;
  /** A bitmap track can only be burned in. */
  readonly kind: 'text' | 'bitmap';
  /** A file's path, or the index of a stream within the film. */
  readonly place: string | number;
}

export interface Subtitling extends Pick<Film, 'subtitles' | 'defaultSubtitles'> {
  readonly tracks: readonly TrackInfo[];
  /** The index of the stream to draw into the picture. */
  readonly burn: number | undefined;
}

interface FoundTrack extends Omit<TrackInfo, 'id'> {
  /** It holds only signs and foreign speech. */
  readonly forced: boolean;
  readonly read?: () => Promise<readonly Cue[]>;
}

const FORCED = /\b(?:forced|signs)\b/i;

/** Remembers a success; a failure is tried again. */
function once<T>(load: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () => {
    result ??= load().catch((error: unknown) => {
      result = undefined;
      throw error;
    });
    return result;
  };
}

/** Forced tracks come last, so that a language names its full subtitles. */
function withIds(found: readonly FoundTrack[]): (FoundTrack & TrackInfo)[] {
  const counts = new Map<string, number>();
  const ordered = found.toSorted((a, b) => Number(a.forced) - Number(b.forced));
  return ordered.map((track, index) => {
    const stem = track.language ?? `${index + 1}`;
    const count = (counts.get(stem) ?? 0) + 1;
    counts.set(stem, count);
    return { ...track, id: count > 1 ? `${stem}-${count}` : stem };
  });
}

function named<T extends TrackInfo>(tracks: readonly T[], requested: string | undefined): T | undefined {
  if (requested === undefined) return undefined;
  const language = languageOf(requested);
  return (
    tracks.find(({ id, place }) => id.toLowerCase() === requested.toLowerCase() || place === resolve(requested)) ??
    tracks.find((track) => language !== undefined && `${track.language}-`.startsWith(`${language}-`))
  );
}

async function findFiles(path: string | undefined, options: OpenOptions): Promise<FoundTrack[]> {
  const { subtitles: requested, subtitleEncoding } = options;
  const fromFile = (file: string, language: string | undefined): Required<FoundTrack> => ({
    language,
    kind: 'text',
    place: resolve(file),
    forced: FORCED.test(parse(parse(file).name).ext),
    read: once(async () => (await readSubtitles(file, subtitleEncoding)).cues),
  });
  const sidecars = (path === undefined ? [] : await findSidecars(path)).map((one) => fromFile(one.path, one.language));
  // No language or id holds a dot or a slash.
  if (requested === undefined || !(/[./\\]/.test(requested) || (!languageOf(requested) && existsSync(requested))))
    return sidecars;
  const sidecar = sidecars.find(({ place }) => place === resolve(requested));
  const given = sidecar ?? fromFile(requested, languageIn(parse(parse(requested).name).ext));
  await given.read();
  return sidecar ? sidecars : [given, ...sidecars];
}

/** A film's subtitles. Rejects with a `MediaError` if the host named a file that cannot be read. */
export async function findSubtitles(input: FfmpegInput, facts: Facts, options: OpenOptions): Promise<Subtitling> {
  const { subtitles: requested, burnSubtitles } = options;
  // A text track is read in one pass of its own, which a pipe or a live stream does not allow.
  const rereadable = input.reach !== 'pipe' && facts.duration !== undefined;
  const embedded = facts.subtitles.flatMap((stream): FoundTrack[] => {
    const forced = stream.forced || FORCED.test(stream.title ?? '');
    const track = { language: languageOf(stream.language), place: stream.index, forced };
    if (isBitmap(stream)) return [{ ...track, kind: 'bitmap' }];
    const read = once(() => readEmbedded(input, stream, options));
    return isText(stream) && rereadable ? [{ ...track, kind: 'text', read }] : [];
  });
  const all = withIds([...(await findFiles(input.path, options)), ...embedded]);
  const bitmaps = all.filter(({ kind }) => kind === 'bitmap');
  const texts = all.filter(({ kind }) => kind === 'text');
  const burnt = burnSubtitles ? (named(bitmaps, requested) ?? bitmaps[0]) : undefined;
  return {
    tracks: all,
    subtitles: texts.flatMap(({ id, language, read }) => (read ? [{ id, language, cues: read }] : [])),
    defaultSubtitles: burnt && named(bitmaps, requested) ? undefined : named(texts, requested)?.id,
    burn: burnt && Number(burnt.place),
  };
}
