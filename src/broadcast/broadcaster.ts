import type { Feed } from '../screening/feed.ts';
import { Broadcast } from './fan-out.ts';
import { LoadGovernor } from './pacing/load-governor.ts';
import type { Subscription, SubscriptionOptions } from './subscription.ts';
import { LAMBDA, type Meter, NO_METER, type Quality } from './subscription.ts';

export interface BroadcasterOptions {
  /** For all viewers together. */
  readonly maxBytesPerSecond?: number;
  readonly meter?: Meter;
  /** Monotonic milliseconds. */
  readonly now?: () => number;
}

const SHARE_ENCODING_MS = 250;

/** Runs all of a process's broadcasts: one for each feed and quality that someone is watching. */
export class Broadcaster {
  readonly #governor = new LoadGovernor();
  readonly #meter: Meter;
  readonly #now: () => number;
  readonly #broadcasts: Record<Quality, Map<Feed, Broadcast>> = { low: new Map(), good: new Map(), best: new Map() };
  readonly #sharing = setInterval(() => this.#shareEncoding(), SHARE_ENCODING_MS).unref();

  constructor({ maxBytesPerSecond, meter = NO_METER, now = () => performance.now() }: BroadcasterOptions = {}) {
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
  subscribe(feed: Feed, quality: Quality, options: SubscriptionOptions): Subscription {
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
