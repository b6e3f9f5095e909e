import type { Logger } from 'pino';
import type { Source } from '../media/film.ts';
import type { FilmOptions } from '../media/film-options.ts';
import type { Recursive } from '../media/lists/folder.ts';
import type { Clock } from '../time/clock.ts';
import type { ScheduleEntry } from '../time/schedule-parser.ts';
import type { Showtime } from '../time/showtime.ts';
import type { TimeSpec } from '../time/timecode.ts';

/** What a screening shows, and how. A reload may change any of it. */
export interface ScreeningConfig {
  /** Films, folders and playlists; with none, the built-in reel. */
  readonly sources: readonly Source[];
  readonly recursive?: Recursive;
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
  /** Repeating showtimes, in place of `showtime`. */
  readonly schedule?: readonly ScheduleEntry[];
  /** For the schedule, and for a showtime that names none. By default, the machine's. */
  readonly timeZone?: string;
  /** How many items each showing plays, going on from the last. */
  readonly perShowing?: number | 'all';
  /** What waiting viewers see; with none, the built-in reel. */
  readonly preShow?: readonly Source[];
  /** A line that stays on every screen. */
  readonly banner?: string;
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
  /** It publishes a guide, for which it opens the films ahead. */
  readonly hasGuide?: boolean;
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

/** The schedule or the showtime, in its time zone. */
export function showtimeOf({ schedule = [], showtime, timeZone }: ScreeningConfig): Showtime | undefined {
  if (schedule.length > 0) return { kind: 'weekly', entries: schedule, zone: timeZone ?? null };
  return showtime && 'zone' in showtime ? { ...showtime, zone: showtime.zone ?? timeZone ?? null } : showtime;
}

/** Infinity when a showing is the whole programme, and for a room that has no showings. */
export function itemsPerShowing(config: ScreeningConfig): number {
  return typeof config.perShowing === 'number' && showtimeOf(config) ? config.perShowing : Infinity;
}

/** What the settings make of the parts of playback that commands can change too. */
export function configuredPlayback(config: ScreeningConfig): {
  speed: number;
  loop: number | 'forever';
  volume: number;
  muted: boolean;
  banner: string | null;
} {
  const { speed = PLAYBACK_DEFAULTS.speed, volume = PLAYBACK_DEFAULTS.volume, banner = null } = config;
  let { loop = PLAYBACK_DEFAULTS.loop } = config;
  // A scheduled showing has to end: after its number of items, or else after one pass.
  if (itemsPerShowing(config) < Infinity) loop = 'forever';
  else if (loop === 'forever' && config.schedule?.length) loop = 1;
  return { speed, loop, volume, muted: false, banner };
}

/** A subtitle file or a crop that the room names belongs to its own films. */
export function preShowConfigOf({ preShow = [], recursive, film }: ScreeningConfig): ScreeningConfig {
  return { sources: preShow, recursive, film: { ...film, subtitles: undefined, crop: undefined } };
}
