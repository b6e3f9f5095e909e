import { MAX_DISORDER_SECONDS, MAX_GAP_SECONDS } from '../inspect/splices.ts';

/** Times closer than this are the same: containers round to the millisecond. */
export const SAME_TIME = 0.001;

// How early a frame may come, in frames, and still count as on time.
const JITTER = 0.45;

export interface TimelineOptions {
  /** Added to each timestamp. */
  readonly offset: number;
  readonly fps: number;
  readonly maxFps: number;
  /** Whether timestamps may leap ahead for no reason, as in broadcasts. */
  readonly spliced: boolean;
}

/** Turns a decoder's timestamps, which may be missing, repeat or start afresh, into rising times. */
export class Timeline {
  readonly #options: TimelineOptions;
  #offset: number;
  #last: number;
  #due: number;

  /** `first` is the time of the frame that was shown before those to come. */
  constructor(first: number, options: TimelineOptions) {
    this.#options = options;
    this.#offset = options.offset;
    this.#last = first;
    this.#due = first + 1 / options.maxFps;
  }

  /** The time of the next frame, or undefined if it comes too soon after the last to be shown. */
  place(stamp: number): number | undefined {
    const { fps, maxFps, spliced } = this.#options;
    let time = stamp + this.#offset;
    const gap = time - this.#last;
    if (!(gap > -MAX_DISORDER_SECONDS) || (spliced && gap > MAX_GAP_SECONDS)) {
      time = this.#last + 1 / fps;
      if (!Number.isNaN(stamp)) this.#offset = time - stamp;
    }
    this.#last = Math.max(this.#last, time);
    if (time < this.#due - JITTER / maxFps) return undefined;
    this.#due = Math.max(this.#due, time) + 1 / maxFps;
    return Math.round(time * 1e6) / 1e6;
  }
}

/** The rate to show a film at. Keeping every second or third frame moves more evenly than the very highest rate. */
export function shownRate(fps: number, maxFps: number): number {
  const even = fps / Math.ceil(fps / maxFps);
  return fps <= maxFps || even >= 0.8 * maxFps ? even : maxFps;
}
