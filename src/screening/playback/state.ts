// All that a screening's playback consists of, and what can be read from it. Only `reduce` makes a new state.
import type { Source } from '../../media/film.ts';
import { audioOf } from '../../media/sound/tracks.ts';
import { itemsPerShowing, type ScreeningConfig } from '../config.ts';
import type { PlayState, Status } from '../feed.ts';
import type { Marks } from '../programme/in-out-marks.ts';
import type { OpenItem, Programme, SearchRequest } from '../programme/programme.ts';
import { type Segment, within } from '../segment.ts';
import type { TransportSettings } from './interface.ts';

/** One moment, by both clocks of `Clock`. */
export interface Instant {
  readonly ms: number;
  readonly epochMs: number;
}

export interface Search {
  readonly request: SearchRequest;
  /** True when playback has left its film and waits for this one, and false while it is only opened ahead. */
  readonly awaited: boolean;
  /** Undefined until the search is over, and null if no item opens. */
  readonly found?: OpenItem | null;
  /** When the film before ended or failed. A change of film that was asked for has none, and uses up no pass. */
  readonly endedAtMs?: number;
  /** Where to go on from, if this source is the one that opens. */
  readonly resume?: { readonly source: Source; readonly position: number } | undefined;
}

export interface Countdown {
  /** A delay goes by the monotonic clock, and a time of day by the wall clock. */
  readonly clock: keyof Instant;
  readonly dueMs: number;
  readonly setAtMs: number;
  /** Showtime is well past, and the place that the programme has reached is being worked out. */
  readonly catchingUp?: boolean;
}

export interface PlaybackState {
  readonly config: ScreeningConfig;
  readonly programme: Programme;
  readonly current: OpenItem;
  readonly search: Search | undefined;
  /** While no item can be played: when to try again. */
  readonly retryAtMs: number | undefined;

  readonly mode: PlayState;
  /** It counts only while the mode is `waiting`. */
  readonly countdown: Countdown | undefined;
  /** The clock stands still while frames are decoded. */
  readonly held: boolean;
  /** The position is always worked out from this one anchor, so it cannot drift. The rate is 0 at rest. */
  readonly anchor: { readonly position: number; readonly atMs: number; readonly rate: number };
  readonly speed: number;
  /** Marks that were set by command, which beat those of the settings. */
  readonly marks: ReadonlyMap<Source, Marks>;

  readonly loop: number | 'forever';
  /** Whole passes through the programme so far. */
  readonly passes: number;
  /** Items that have played to their end in this showing. */
  readonly played: number;
  /** The showing is over, and no other is awaited. */
  readonly finished: boolean;
  /** Showtimes up to this moment of the wall clock have had their showing. */
  readonly shownUntilMs: number | undefined;

  readonly volume: number;
  readonly muted: boolean;
  readonly banner: string | null;
  /** The subtitle track: null for none, and undefined for each film's own default. */
  readonly track: string | null | undefined;
  /** The id of the sound track that was chosen by command, which later films follow as nearly as they can. */
  readonly audio: string | undefined;
}

export function isOpening({ search }: PlaybackState): boolean {
  return search?.awaited === true;
}

/** No item of the programme can be played just now. */
export function isFailing({ retryAtMs }: PlaybackState): boolean {
  return retryAtMs !== undefined;
}

/** The place of the item that is showing, or being opened. That of the latter may lie in another round. */
export function placeOf({ search, current }: PlaybackState): number {
  return search?.awaited ? search.request.start : current.index;
}

export function indexOf(state: PlaybackState): number {
  return state.programme.resolve(placeOf(state)).index;
}

/** A live stream sets its own pace. */
export function speedOf({ current, speed }: PlaybackState): number {
  return current.film.seekable ? speed : 1;
}

export function marksOf(state: PlaybackState, item: OpenItem = state.current): Marks {
  return state.marks.get(item.source) ?? item.marks;
}

/** The part of an item that plays: never less than a frame, even where a film has turned out shorter than its marks. */
export function rangeOf(state: PlaybackState, item: OpenItem = state.current): Pick<Segment, 'from' | 'to'> {
  const marks = marksOf(state, item);
  const frame = 1 / item.film.fps;
  const to = Math.max(frame, Math.min(marks.out ?? Infinity, item.duration ?? Infinity));
  return { from: Math.min(marks.in ?? 0, to - frame), to };
}

/** Where the clock has taken the playhead, which may be outside the marks. */
export function playheadAt({ anchor }: PlaybackState, nowMs: number): number {
  return anchor.position + ((nowMs - anchor.atMs) / 1000) * anchor.rate;
}

/** When the playhead runs out of the marks; never, while it rests. */
export function endsAtMs(state: PlaybackState): number {
  const { position, atMs, rate } = state.anchor;
  const { from, to } = rangeOf(state);
  return rate === 0 ? Infinity : atMs + (((rate < 0 ? from : to) - position) / rate) * 1000;
}

export function segmentOf(state: PlaybackState, nowMs: number): Segment {
  const range = rangeOf(state);
  const motion = state.mode !== 'playing' ? 'paused' : state.held || isOpening(state) ? 'held' : 'playing';
  const position = within(range, playheadAt(state, nowMs));
  return { film: state.current.film, ...range, position, speed: speedOf(state), motion };
}

/** How an item would set off. One with no known end cannot be played from there in reverse. */
export function startOf(state: PlaybackState, item: OpenItem): Segment {
  const { film } = item;
  const range = rangeOf(state, item);
  const speed = !film.seekable ? 1 : range.to === Infinity ? Math.abs(state.speed) : state.speed;
  return { film, ...range, position: within(range, speed < 0 ? range.to : 0), speed, motion: 'held' };
}

export function isLastPass({ loop, passes }: PlaybackState): boolean {
  return loop !== 'forever' && passes + 1 >= loop;
}

export function isLastItem({ config, played }: PlaybackState): boolean {
  return played + 1 >= itemsPerShowing(config);
}

/** The segment that follows the present one, once its film is open. */
export function nextSegmentOf(state: PlaybackState): Segment | undefined {
  const found = isOpening(state) || isLastItem(state) ? undefined : state.search?.found;
  return found && !(found.wraps && isLastPass(state)) ? startOf(state, found) : undefined;
}

/** Seconds until showtime, while the room is waiting for it. */
export function secondsToShowtime({ mode, countdown }: PlaybackState, now: Instant): number | null {
  return mode === 'waiting' && countdown ? Math.max(0, (countdown.dueMs - now[countdown.clock]) / 1000) : null;
}

/** The track that was set, in every film that has it; otherwise the film's own default. */
export function defaultTrackOf({ current, track }: PlaybackState): string | null {
  const { subtitles, defaultSubtitles = null } = current.film;
  return track === null ? null : (subtitles.find(({ id }) => id === track)?.id ?? defaultSubtitles);
}

function noticeOf(state: PlaybackState): string | null {
  // The cause names files and addresses, so it is for the host's log alone.
  if (isFailing(state)) return 'Nothing in the programme can be played just now.';
  return state.finished && state.mode === 'stopped' ? 'The screening has ended.' : null;
}

export function statusOf(state: PlaybackState, now: Instant): Status {
  const { mode, current, config, programme } = state;
  const isElsewhere = programme.resolve(placeOf(state)).item.source !== current.source;
  const title = isElsewhere ? programme.nameAt(placeOf(state)) : current.title;
  return {
    state: mode,
    title: mode === 'waiting' ? (config.title ?? title) : title,
    position: isElsewhere ? 0 : segmentOf(state, now.ms).position,
    duration: isElsewhere ? null : (current.duration ?? null),
    speed: speedOf(state),
    startsIn: secondsToShowtime(state, now),
    tracks: current.film.subtitles.map(({ id }) => id),
    defaultTrack: defaultTrackOf(state),
    hasSound: current.film.sound !== undefined,
    notice: noticeOf(state),
  };
}

export function levelsOf(state: PlaybackState): Omit<TransportSettings, 'programme'> {
  const { loop, volume, muted } = state;
  const { in: markIn, out: markOut } = marksOf(state);
  const { film } = state.current;
  const audio = audioOf(film, state.audio)?.id ?? null;
  const audioTracks = film.audio?.map(({ id }) => id) ?? [];
  return { markIn, markOut, loop, volume, muted, audio, audioTracks, current: indexOf(state) };
}

export function settingsOf(state: PlaybackState): TransportSettings {
  const { programme } = state;
  return { ...levelsOf(state), programme: programme.items.map((_, index) => programme.nameAt(index)) };
}
