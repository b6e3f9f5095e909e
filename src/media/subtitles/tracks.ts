import { existsSync } from 'node:fs';
import { parse, resolve } from 'node:path';
import type { Cue, SubtitleTrack } from '../film.ts';
import type { ResolvedOptions } from '../film-options.ts';
import type { FfmpegInput } from '../input/ffmpeg-input.ts';
import type { Facts } from '../inspect/inspect.ts';
import { languageOf } from './language.ts';
import { isBitmap, isText, readEmbedded, readSubtitles } from './read.ts';
import { findSidecars, languageIn } from './sidecars.ts';

/** A track of any kind, as `probe` lists it. */
export interface TrackInfo {
  readonly id: string;
  readonly language: string | undefined;
  readonly kind: 'text' | 'bitmap';
  /** A file's path, or the index of a stream within the film. */
  readonly place: string | number;
}

export interface Subtitling {
  readonly all: readonly TrackInfo[];
  /** The text tracks. */
  readonly tracks: readonly SubtitleTrack[];
  /** The id of the one that the host asked for. */
  readonly chosen: string | undefined;
  /** The index of the stream to draw into the picture. */
  readonly burn: number | undefined;
}

interface Found extends Omit<TrackInfo, 'id'> {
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
function withIds(found: readonly Found[]): (Found & TrackInfo)[] {
  const counts = new Map<string, number>();
  const ordered = found.toSorted((a, b) => Number(a.forced) - Number(b.forced));
  return ordered.map((track, index) => {
    const stem = track.language ?? `${index + 1}`;
    const count = (counts.get(stem) ?? 0) + 1;
    counts.set(stem, count);
    return { ...track, id: count > 1 ? `${stem}-${count}` : stem };
  });
}

function named<T extends TrackInfo>(tracks: readonly T[], wish: string | undefined): T | undefined {
  if (wish === undefined) return undefined;
  const language = languageOf(wish);
  return (
    tracks.find(({ id, place }) => id.toLowerCase() === wish.toLowerCase() || place === resolve(wish)) ??
    tracks.find((track) => language !== undefined && `${track.language}-`.startsWith(`${language}-`))
  );
}

async function findFiles(path: string | undefined, options: ResolvedOptions): Promise<Found[]> {
  const { subtitles: wish, subtitleEncoding } = options;
  const fromFile = (file: string, language: string | undefined): Required<Found> => ({
    language,
    kind: 'text',
    place: resolve(file),
    forced: FORCED.test(parse(parse(file).name).ext),
    read: once(async () => (await readSubtitles(file, subtitleEncoding)).cues),
  });
  const sidecars = (path === undefined ? [] : await findSidecars(path)).map((one) => fromFile(one.path, one.language));
  // No language or id holds a dot or a slash.
  if (wish === undefined || !(/[./\\]/.test(wish) || (!languageOf(wish) && existsSync(wish)))) return sidecars;
  const sidecar = sidecars.find(({ place }) => place === resolve(wish));
  const given = sidecar ?? fromFile(wish, languageIn(parse(parse(wish).name).ext));
  await given.read();
  return sidecar ? sidecars : [given, ...sidecars];
}

/** A film's subtitles. Rejects with a `MediaError` if the host named a file that cannot be read. */
export async function findSubtitles(input: FfmpegInput, facts: Facts, options: ResolvedOptions): Promise<Subtitling> {
  const { ffmpeg, subtitles: wish, subtitleEncoding, burnSubtitles } = options;
  // A text track is read in one pass of its own, which a pipe or a live stream does not allow.
  const rereadable = input.reach !== 'pipe' && facts.duration !== undefined;
  const embedded = facts.subtitles.flatMap((stream): Found[] => {
    const forced = FORCED.test(`${stream.description} ${stream.tags.get('title')}`);
    const track = { language: languageOf(stream.language), place: stream.index, forced };
    if (isBitmap(stream)) return [{ ...track, kind: 'bitmap' }];
    const read = once(() => readEmbedded(input, stream, ffmpeg, subtitleEncoding));
    return isText(stream) && rereadable ? [{ ...track, kind: 'text', read }] : [];
  });
  const all = withIds([...(await findFiles(input.path, options)), ...embedded]);
  const bitmaps = all.filter(({ kind }) => kind === 'bitmap');
  const texts = all.filter(({ kind }) => kind === 'text');
  const burnt = burnSubtitles ? (named(bitmaps, wish) ?? bitmaps[0]) : undefined;
  return {
    all: all.map(({ id, language, kind, place }) => ({ id, language, kind, place })),
    tracks: texts.flatMap(({ id, language, read }) => (read ? [{ id, language, cues: read }] : [])),
    chosen: burnt && named(bitmaps, wish) ? undefined : named(texts, wish)?.id,
    burn: burnt && Number(burnt.place),
  };
}
