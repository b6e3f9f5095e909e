import type { Logger } from 'pino';
import type { Source } from '../media/film.ts';
import type { FilmOptions } from '../media/film-options.ts';
import type { Clock } from '../time/clock.ts';
import type { Showtime } from '../time/showtime.ts';
import type { TimeSpec } from '../time/timecode.ts';

/** What a screening shows, and how. A reload may change any of it. */
export interface ScreeningConfig {
  /** Films, folders and playlists; with none, the built-in reel. */
  readonly sources: readonly Source[];
  readonly film: FilmOptions;
  /** The host's name for the event, shown until showtime. */
  readonly title?: string;
  /** The first marks of every film. A negative time counts from the film's end. */
  readonly start?: TimeSpec;
  readonly end?: TimeSpec;
  readonly speed?: number;
  /** How many times the whole programme plays. */
  readonly loop?: number | 'forever';
  readonly shuffle?: boolean;
  readonly showtime?: Showtime;
  /** Percent, up to `MAX_VOLUME`. */
  readonly volume?: number;
  /** The memory for decoded frames. */
  readonly bufferBytes?: number;
}

/** What a screening is given by the process that it runs in. */
export interface Services {
  readonly logger: Logger;
  /** Called each time a decoder that died, hung or fell behind is replaced. */
  readonly onDecoderRestart?: () => void;
  readonly clock?: Clock;
}

export interface ScreeningOptions extends ScreeningConfig, Services {
  /** The clock stands still while nobody watches, so that a lone viewer misses nothing. */
  readonly waitsForViewer?: boolean;
  /** Cuts short the opening of its sources. */
  readonly signal?: AbortSignal;
}

export const PLAYBACK_DEFAULTS = {
  speed: 1,
  loop: 'forever',
  shuffle: false,
  volume: 100,
  bufferBytes: 64 * 1024 * 1024,
} as const;

export const MAX_VOLUME = 200;
export const DEFAULT_MAX_PRIVATE = 4;
