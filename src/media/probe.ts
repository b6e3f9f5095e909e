import { safeText } from '../terminal/safe-text.ts';
import { MediaError } from './error.ts';
import type { AudioTrack } from './film.ts';
import { type FilmOptions, withDefaults } from './film-options.ts';
import { openSource } from './open-film.ts';
import { isUrl, withoutFileScheme } from './source-name.ts';
import { isSubtitleFile, readSubtitles, type SubtitleFile } from './subtitles/read.ts';
import { labelOfFile } from './subtitles/track-labels.ts';
import type { TrackInfo } from './subtitles/tracks.ts';
import { readVobSub } from './subtitles/vobsub.ts';

export interface TrackReport extends Pick<TrackInfo, 'id' | 'kind'> {
  readonly language: string | null;
  /** Null for a track within the film. */
  readonly file: string | null;
}

export interface AudioReport extends Pick<AudioTrack, 'id' | 'role'> {
  readonly language: string | null;
  readonly channels: number | null;
  readonly title: string | null;
}

export interface FilmReport {
  /** The container, by ffmpeg's names for it. */
  readonly format: string;
  readonly codec: string;
  /** As displayed: upright, in square pixels. */
  readonly width: number;
  readonly height: number;
  /** The source's own rate; null for a still picture. */
  readonly fps: number | null;
  /** Seconds; null when unknown. For a still picture, how long it is shown. */
  readonly duration: number | null;
  readonly hasAudio: boolean;
  readonly audio: readonly AudioReport[];
  readonly title: string;
  readonly subtitles: readonly TrackReport[];
  /** Left out when there are none. */
  readonly warnings?: readonly string[];
}

/** Describes a film or a subtitle file, in plain data whose texts are safe to print. Rejects with a `MediaError`. */
export async function probe(source: string, options: FilmOptions): Promise<FilmReport | SubtitleFile> {
  const path = withoutFileScheme(source);
  if (!isUrl(path) && (await readVobSub(path))) {
    throw new MediaError('no-video', path, 'VobSub pictures, not text; show them on a film with --burn-subtitles');
  }
  if (await isSubtitleFile(path)) {
    return readSubtitles(path, { encoding: options.subtitleEncoding, language: labelOfFile(path).language });
  }
  const { film, plan, tracks } = await openSource(source, withDefaults(options));
  const warnings = [...(film.warnings ?? []), ...((await film.sampleSubtitles?.()) ?? [])];
  const { format, video, still } = plan.facts;
  return {
    format: format.replace(/_pipe$/, ''),
    codec: video.codec,
    width: video.width,
    height: video.height,
    fps: still ? null : Math.round(video.fps * 1000) / 1000,
    duration: film.duration ?? null,
    hasAudio: film.sound !== undefined,
    audio: (film.audio ?? []).map(({ id, language = null, channels = null, role, title }) => {
      return { id, language, channels, role, title: title === undefined ? null : safeText(title) };
    }),
    title: safeText(film.title),
    subtitles: tracks.map(({ id, language = null, kind, place }) => {
      return { id, language, kind, file: typeof place === 'string' ? safeText(place) : null };
    }),
    ...(warnings.length > 0 && { warnings }),
  };
}
