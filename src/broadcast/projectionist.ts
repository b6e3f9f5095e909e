import type { Feed } from '../screening/feed.ts';
import { Broadcast } from './broadcast.ts';
import { Governor } from './governor.ts';
import { type Meter, NO_METER } from './meter.ts';
import { LAMBDA, type Quality } from './quality.ts';
import type { Seat, SeatOptions } from './view.ts';

export interface ProjectionistOptions {
  /** For all viewers together. */
  readonly maxBytesPerSecond?: number;
  readonly meter?: Meter;
  /** Monotonic milliseconds. */
  readonly now?: () => number;
}

const SHARE_ENCODING_MS = 250;

/** Runs all of a process's broadcasts: one for each feed and quality that someone is watching. */
export class Projectionist {
  readonly #governor = new Governor();
  readonly #meter: Meter;
  readonly #now: () => number;
  readonly #broadcasts: Record<Quality, Map<Feed, Broadcast>> = { low: new Map(), good: new Map(), best: new Map() };
  readonly #sharing = setInterval(() => this.#shareEncoding(), SHARE_ENCODING_MS).unref();

  constructor({ maxBytesPerSecond, meter = NO_METER, now = () => performance.now() }: ProjectionistOptions = {}) {
    this.#meter = meter;
    this.#now = now;
    this.setMaxBytesPerSecond(maxBytesPerSecond);
  }

  get bytesPerSecond(): number {
    return this.#governor.bytesPerSecond(this.#now());
  }

  /** Whether one more viewer would leave too little bandwidth for each. */
  get saturated(): boolean {
    return this.#governor.saturated;
  }

  setMaxBytesPerSecond(max: number = Infinity): void {
    this.#governor.setMaxBytesPerSecond(max);
  }

  /** Nothing is drawn, and none of the options' functions is called, before this returns. */
  seat(feed: Feed, quality: Quality, options: SeatOptions): Seat {
    const broadcasts = this.#broadcasts[quality];
    const broadcast =
      broadcasts.get(feed) ??
      new Broadcast({
        feed,
        lambda: LAMBDA[quality],
        governor: this.#governor,
        meter: this.#meter,
        now: this.#now,
        onEmpty: () => broadcasts.delete(feed),
      });
    broadcasts.set(feed, broadcast);
    return broadcast.seat(options);
  }

  close(): void {
    clearInterval(this.#sharing);
    for (const broadcast of this.#all()) broadcast.close();
  }

  #all(): Broadcast[] {
    return Object.values(this.#broadcasts).flatMap((broadcasts) => [...broadcasts.values()]);
  }

  #shareEncoding(): void {
    this.#governor.shareEncoding(this.#all().flatMap(({ renditions }) => [...renditions.all()]));
  }
}
