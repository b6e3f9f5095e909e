import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { asMediaError, MediaError } from '../error.ts';
import type { Film, SubtitleTrack } from '../film.ts';
import type { OpenOptions } from '../film-options.ts';
import type { Facts } from '../inspect/source-facts.ts';
import {
  isBitmap,
  isText,
  type ReadTrack,
  readEmbedded,
  readSubtitles,
  type SubtitleFile,
  warningAbout,
} from './read.ts';
import { findSidecars, type Sidecar } from './sidecars.ts';
import { isForced, type Label, labelOfFile, languageOf } from './track-labels.ts';
import { type BitmapStream, readVobSub } from './vobsub.ts';

/** A track of any kind, as `probe` lists it. */
export interface TrackInfo {
  readonly id: string;
  readonly language: string | undefined;
  /** A bitmap track can only be burned in. */
  readonly kind: 'text' | 'bitmap';
  /** A file's path, or the index of a stream within the film. */
  readonly place: string | number;
}

export interface Subtitling
  extends Pick<Film, 'subtitles' | 'defaultSubtitles' | 'bitmapSubtitles' | 'warnings' | 'sampleSubtitles'> {
  readonly tracks: readonly TrackInfo[];
  /** The stream to draw into the picture. */
  readonly burn: BitmapStream | undefined;
}

interface FoundTrack extends Omit<TrackInfo, 'id'>, Label {
  readonly cues?: SubtitleTrack['cues'];
  readonly bitmap?: BitmapStream;
}

type Track = FoundTrack & TrackInfo;

/** The value of the `subtitles` setting that shows none, not even a forced track. */
export const NO_SUBTITLES = /^(?:off|none)$/i;
// A track within a film is spread through all of its gigabytes, so a check reads only this much of it.
const SAMPLE_SECONDS = 300;

/** Remembers a success; a failure is tried again. Each caller is told the warnings. */
function once(load: () => Promise<ReadTrack>): SubtitleTrack['cues'] {
  let result: Promise<ReadTrack> | undefined;
  return async (warn) => {
    result ??= load().catch((error: unknown) => {
      result = undefined;
      throw error;
    });
    const { cues, warnings = [] } = await result;
    for (const warning of warnings) warn?.(warning);
    return cues;
  };
}

/** Tracks of signs alone come last, so that a language names its full subtitles. */
function withIds(found: readonly FoundTrack[]): Track[] {
  const counts = new Map<string, number>();
  const ordered = found.toSorted((a, b) => Number(a.partial) - Number(b.partial));
  return ordered.map((track, index) => {
    const stem = track.language ?? `${index + 1}`;
    const count = (counts.get(stem) ?? 0) + 1;
    counts.set(stem, count);
    return { ...track, id: count > 1 ? `${stem}-${count}` : stem };
  });
}

function inLanguage(tracks: readonly Track[], name: string | undefined): Track | undefined {
  const language = languageOf(name);
  return tracks.find((track) => language !== undefined && `${track.language}-`.startsWith(`${language}-`));
}

function named(tracks: readonly Track[], requested: string | undefined): Track | undefined {
  if (requested === undefined) return undefined;
  return (
    tracks.find(({ id, place }) => id.toLowerCase() === requested.toLowerCase() || place === resolve(requested)) ??
    inLanguage(tracks, requested)
  );
}

/** The track that shows unasked. It translates what the film's own audience would miss, so their language is best. */
function forcedAmong(tracks: readonly Track[], spoken: string | undefined): Track | undefined {
  const forced = tracks.filter((track) => track.forced);
  return inLanguage(forced, spoken) ?? forced[0];
}

/** Whether a value of the `subtitles` setting is a path. No language or id holds a dot or a slash. */
export function namesFile(requested: string, folder = '.'): boolean {
  if (/[./\\]/.test(requested)) return true;
  if (NO_SUBTITLES.test(requested) || languageOf(requested)) return false;
  const path = resolve(folder, requested);
  return existsSync(path) && !statSync(path).isDirectory();
}

/** Each file is read now for its warnings, and again when it is shown. Only the one that the host named may fail. */
async function findFiles({ input, video }: Facts, options: OpenOptions, warnings: string[]): Promise<FoundTrack[]> {
  const given = options.subtitles !== undefined && namesFile(options.subtitles) ? options.subtitles : undefined;
  const isGiven = ({ path }: Sidecar): boolean => given !== undefined && resolve(path) === resolve(given);
  const files = input.path === undefined ? [] : await findSidecars(input.path);
  if (given !== undefined && !files.some(isGiven)) files.unshift({ path: given, ...labelOfFile(given) });

  const tracks: FoundTrack[] = [];
  const indexes = new Set<string>();
  for (const file of files) {
    const { path, problem, ...label } = file;
    try {
      if (problem !== undefined && !isGiven(file)) throw new MediaError('unsupported', path, problem);
      const place = resolve(path);
      const vobSub = await readVobSub(path);
      if (vobSub) {
        // The host may have named the .sub of a pair whose .idx was found too.
        if (indexes.has(resolve(vobSub.index))) continue;
        indexes.add(resolve(vobSub.index));
        for (const { language = label.language, ...bitmap } of vobSub.streams) {
          tracks.push({ ...label, language, kind: 'bitmap', place, bitmap });
        }
        continue;
      }
      const hints = { encoding: options.subtitleEncoding, language: label.language, fps: video.fps };
      const read = (): Promise<SubtitleFile> => readSubtitles(path, hints);
      tracks.push({ ...label, kind: 'text', place, cues: once(async () => ({ cues: (await read()).cues })) });
      warnings.push(...((await read()).warnings ?? []));
    } catch (error) {
      if (isGiven(file)) throw error;
      warnings.push(asMediaError(error, path).message);
    }
  }
  return tracks;
}

function findEmbedded({ input, duration, subtitles }: Facts, options: OpenOptions, warnings: string[]): FoundTrack[] {
  // A text track is read in one pass of its own, which a pipe or a live stream does not allow.
  const rereadable = input.reach !== 'pipe' && duration !== undefined;
  return subtitles.flatMap((stream): FoundTrack[] => {
    const { index, codec, title = '' } = stream;
    const forced = stream.forced || isForced(title);
    const partial = forced || /\bsigns\b/i.test(title);
    const track = { language: languageOf(stream.language), place: index, forced, partial };
    if (isBitmap(stream)) return [{ ...track, kind: 'bitmap', bitmap: { specifier: `0:${index}` } }];
    if (!rereadable) return [];
    if (isText(stream)) return [{ ...track, kind: 'text', cues: once(() => readEmbedded(input, stream, options)) }];
    warnings.push(warningAbout(`${input.name}, stream ${index}`, `subtitles in ${codec} are not read`));
    return [];
  });
}

async function sampleEmbedded({ input, subtitles }: Facts, options: OpenOptions): Promise<string[]> {
  const warnings: string[] = [];
  for (const stream of input.reach === 'file' ? subtitles.filter(isText) : []) {
    await readEmbedded(input, stream, options, SAMPLE_SECONDS).then(
      (sample) => warnings.push(...(sample.warnings ?? [])),
      (error) => warnings.push(asMediaError(error, input.name).message),
    );
  }
  return warnings;
}

/** A film's subtitles. Rejects with a `MediaError` if the host named a file that cannot be read. */
export async function findSubtitles(facts: Facts, options: OpenOptions, spoken?: string): Promise<Subtitling> {
  const { subtitles: requested, burnSubtitles } = options;
  const warnings: string[] = [];
  const all = withIds([...(await findFiles(facts, options, warnings)), ...findEmbedded(facts, options, warnings)]);
  const bitmaps = all.filter(({ kind }) => kind === 'bitmap');
  const texts = all.filter(({ kind }) => kind === 'text');
  const burnt = burnSubtitles ? (named(bitmaps, requested) ?? bitmaps[0]) : undefined;
  const unasked = requested === undefined && !burnt;
  const shown = unasked ? forcedAmong(texts, spoken) : named(texts, requested);
  const missed = unasked && !shown && forcedAmong(bitmaps, spoken);
  if (missed) {
    const advice = `the forced subtitles are a bitmap track; --burn-subtitles --subtitles ${missed.id} shows them`;
    warnings.push(warningAbout(facts.input.name, advice));
  }
  return {
    tracks: all,
    subtitles: texts.flatMap(({ id, language, cues }) => (cues ? [{ id, language, cues }] : [])),
    bitmapSubtitles: bitmaps.map(({ id }) => id),
    defaultSubtitles: burnt && named(bitmaps, requested) ? undefined : shown?.id,
    burn: burnt?.bitmap,
    warnings,
    sampleSubtitles: () => sampleEmbedded(facts, options),
  };
}
