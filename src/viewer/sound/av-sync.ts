import type { Feed } from '../../screening/feed.ts';
import { type Clock, systemClock } from '../../time/clock.ts';
import type { SoundSource } from './stream.ts';

const STEP_MS = 50;
// Bluetooth is up to 300 ms late, and a terminal that is slow to draw may be later still.
const OFFSET_MS = { least: -600, most: 1000 };
// The lag is the median of five seconds, so that neither a scene cut nor a stall moves the sound.
const LAG_SAMPLES = 20;
const SAMPLE_EVERY_MS = 250;
const MAX_LAG_MS = 2000;

/** What one viewer is to hear, wherever they go. Any number of streams can play it. */
export class AvSync implements SoundSource {
  feed: Feed | undefined;
  offsetMs = 0;
  readonly #closing = new AbortController();
  readonly closed = this.#closing.signal;
  readonly #measureLag: () => number | null | undefined;
  readonly #clock: Pick<Clock, 'now'>;
  #lagsMs: number[] = [];
  #lagMs: number | undefined;
  #sampledAtMs = -Infinity;

  constructor(measureLag: () => number | null | undefined, clock: Pick<Clock, 'now'> = systemClock) {
    this.#measureLag = measureLag;
    this.#clock = clock;
  }

  /** It is sampled as it is read, so a viewer with no sound costs nothing. */
  get pictureLagMs(): number | undefined {
    const nowMs = this.#clock.now();
    const lagMs = nowMs - this.#sampledAtMs >= SAMPLE_EVERY_MS && this.#measureLag();
    if (typeof lagMs === 'number') {
      this.#sampledAtMs = nowMs;
      this.#lagsMs = [Math.min(lagMs, MAX_LAG_MS), ...this.#lagsMs].slice(0, LAG_SAMPLES);
      this.#lagMs = this.#lagsMs.toSorted((a, b) => a - b)[(this.#lagsMs.length - 1) >> 1];
    }
    return this.#lagMs;
  }

  /** The screening that the viewer now sees, or none in the lobby. */
  follow(feed: Feed | undefined): void {
    this.feed = feed;
  }

  /** Moves the sound one step later, or earlier, and gives the new offset. */
  move(direction: 1 | -1): number {
    this.offsetMs = Math.max(OFFSET_MS.least, Math.min(OFFSET_MS.most, this.offsetMs + direction * STEP_MS));
    return this.offsetMs;
  }

  close(): void {
    this.#closing.abort();
  }
}

export function offsetLabel(offsetMs: number): string {
  return offsetMs === 0 ? 'Sound in step' : `Sound ${Math.abs(offsetMs)} ms ${offsetMs > 0 ? 'later' : 'earlier'}`;
}
