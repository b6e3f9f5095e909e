import type { Source } from '../../media/film.ts';
import type { ListOptions } from '../../media/lists/list-sources.ts';
import type { TimeSpec } from '../../time/timecode.ts';
import type { Feed, Status } from '../feed.ts';

/** What a transport is set to, beyond the feed's status. */
export interface TransportSettings {
  /** Seconds; null at the film's own start or end. */
  readonly markIn: number | null;
  readonly markOut: number | null;
  readonly loop: number | 'forever';
  /** Percent. */
  readonly volume: number;
  readonly muted: boolean;
  /** The names of the programme's items in playing order, and the index of the one now showing. */
  readonly programme: readonly string[];
  readonly current: number;
}

/**
 * The controls of a screening: the same for the booth, `matinee play`, a private screening and the API.
 * An operation that cannot be done, such as a seek in a live stream, throws a `RangeError` that says why.
 */
export interface Transport {
  settings(): TransportSettings;
  play(): void;
  pause(): void;
  /** Goes black, and back to the start. */
  stop(): void;
  restart(): void;
  seek(to: TimeSpec, options?: { fast?: boolean }): void;
  /** Pauses, and moves by this many frames: backwards when negative. */
  step(frames: number): void;
  /** From 1/4 to 4; negative plays in reverse. */
  setSpeed(speed: number): void;
  /** Null clears the mark. */
  markIn(at: TimeSpec | null): void;
  markOut(at: TimeSpec | null): void;
  setLoop(times: number | 'forever'): void;
  next(): void;
  previous(): void;
  /** Adds to the end of the programme. Rejects with a `MediaError` when the source cannot be played. */
  queue(source: Source, options?: Pick<ListOptions, 'permit'>): Promise<void>;
  /** Sets the track shown to viewers who have not picked one. */
  setSubtitles(track: string | null): void;
  setVolume(percent: number): void;
  setMuted(muted: boolean): void;
  announce(text: string): void;
}

/**
 * Something asked of a screening, as plain data, so that it can cross to another process. A relative command, such as
 * `adjust-speed`, is worked out when its turn comes, so the sender needs no copy of the state.
 */
export type PlaybackCommand =
  | { readonly type: 'play' | 'pause' | 'toggle-pause' | 'stop' | 'restart' | 'next' | 'previous' }
  | { readonly type: 'reverse' | 'toggle-mute' }
  | { readonly type: 'seek'; readonly to: TimeSpec; readonly fast?: boolean }
  | { readonly type: 'step'; readonly frames: number }
  | { readonly type: 'speed'; readonly speed: number }
  | { readonly type: 'adjust-speed' | 'adjust-volume'; readonly direction: 1 | -1 }
  | { readonly type: 'mark'; readonly which: 'in' | 'out'; readonly at: TimeSpec | null }
  | { readonly type: 'loop'; readonly times: number | 'forever' }
  | { readonly type: 'subtitles'; readonly track: string | null }
  | { readonly type: 'volume'; readonly percent: number }
  | { readonly type: 'mute'; readonly muted: boolean };

/** How things stand just after a command, for telling the viewer who sent it. */
export type PlaybackLevels = Pick<Status, 'speed'> & Pick<TransportSettings, 'volume' | 'muted'>;

/** A screening with its controls. */
export interface Player {
  readonly feed: Feed;
  /** Commands take effect in the order sent. Rejects with the reason, fit to show, when one cannot be done. */
  send(command: PlaybackCommand): Promise<PlaybackLevels>;
  /** Stops and reaps its decoders. */
  close(): Promise<void>;
}
