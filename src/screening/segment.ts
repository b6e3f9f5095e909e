import { SAME_TIME } from '../media/decode/timeline.ts';
import type { Film } from '../media/film.ts';

/** A stretch of one film and a place in it: what the picture and the sound must supply. Times are in seconds. */
export interface Segment {
  readonly film: Film;
  readonly from: number;
  /** Infinity for a film with no known end. */
  readonly to: number;
  readonly position: number;
  /** Negative in reverse. */
  readonly speed: number;
  /** `held` is about to play: the clock waits for its first frames. */
  readonly motion: 'playing' | 'held' | 'paused';
}

/** Seconds of the clock until the segment has played out. */
export function secondsLeft({ from, to, position, speed }: Segment): number {
  return ((speed < 0 ? from : to) - position) / speed;
}

/** The nearest position at which the stretch has a frame. */
export function within({ from, to }: Pick<Segment, 'from' | 'to'>, position: number): number {
  return Math.max(from, Math.min(to - 2 * SAME_TIME, position));
}

/** What is on, and what follows it. With neither, the screen is black. */
export interface Segments {
  readonly segment?: Segment | undefined;
  readonly next?: Segment | undefined;
}
