import { safeText } from '../terminal/safe-text.ts';
import type { Cue } from './film.ts';
import type { FilmOptions } from './film-options.ts';
import { openSource } from './open-film.ts';
import { withoutFileScheme } from './source-name.ts';
import { type SubtitleFormat, subtitleFormat } from './subtitles/parse.ts';
import { readSubtitles } from './subtitles/read.ts';
import { sniffTextFile } from './text-file.ts';

export interface TrackReport {
  readonly id: string;
  readonly language: string | null;
  /** A bitmap track can only be burned in. */
  readonly kind: 'text' | 'bitmap';
  /** Null for a track within the film. */
  readonly file: string | null;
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
  readonly title: string;
  readonly subtitles: readonly TrackReport[];
}

export interface SubtitleReport {
  readonly format: SubtitleFormat;
  readonly encoding: string;
  readonly cues: readonly Cue[];
}

async function isSubtitleFile(path: string): Promise<boolean> {
  const start = await sniffTextFile(path);
  return start !== undefined && (subtitleFormat(start) !== undefined || /\.(?:srt|vtt|ass|ssa)$/i.test(path));
}

/** Describes a film or a subtitle file, in plain data whose texts are safe to print. Rejects with a `MediaError`. */
export async function probe(source: string, options: FilmOptions): Promise<FilmReport | SubtitleReport> {
  const path = withoutFileScheme(source);
  if (await isSubtitleFile(path)) {
    const { format, encoding, cues } = await readSubtitles(path, options.subtitleEncoding);
    return { format, encoding, cues };
  }
  const { film, footage, tracks } = await openSource(source, options);
  const { format, video, still } = footage.facts;
  return {
    format: format.replace(/_pipe$/, ''),
    codec: video.codec,
    width: video.width,
    height: video.height,
    fps: still ? null : Math.round(video.fps * 1000) / 1000,
    duration: film.duration ?? null,
    hasAudio: film.sound !== undefined,
    title: safeText(film.title),
    subtitles: tracks.map(({ id, language = null, kind, place }) => {
      return { id, language, kind, file: typeof place === 'string' ? safeText(place) : null };
    }),
  };
}
