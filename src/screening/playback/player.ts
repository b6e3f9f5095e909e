import type { Source } from '../../media/film.ts';
import type { ListOptions } from '../../media/lists/list-sources.ts';
import type { TimeSpec } from '../../time/timecode.ts';
import type { Feed } from '../feed.ts';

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

/** A screening with its controls. */
export interface Player {
  readonly feed: Feed;
  readonly transport: Transport;
  /** Stops and reaps its decoders. */
  close(): Promise<void>;
}
