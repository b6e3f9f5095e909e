import type { Feed } from '../screening/feed.ts';
import type { LoadGovernor } from './pacing/load-governor.ts';
import { CurrentFrame } from './rendition/current-frame.ts';
import { Renditions } from './rendition/pool.ts';
import type { Rendition, Turn } from './rendition/rendition.ts';
import { Subscriber, type SubscriberContext } from './subscriber.ts';
import type { Meter, Subscription, SubscriptionOptions } from './subscription.ts';
import { WriteBatch } from './write-batch.ts';

export interface BroadcastOptions {
  readonly feed: Feed;
  readonly lambda: number;
  readonly governor: LoadGovernor;
  readonly meter: Meter;
  /** Monotonic milliseconds. */
  readonly now: () => number;
  /** The last viewer has left, and the broadcast has closed. */
  readonly onEmpty: () => void;
}

// Without frames, turns still come this often: to sharpen, to draw captions, and for slow viewers to catch up.
const IDLE_TURN_MS = 100;

/** One feed going out to its viewers: each frame is a turn, in which every seat is served or skipped. */
export class Broadcast implements SubscriberContext {
  readonly renditions = new Renditions();
  readonly courier = new WriteBatch();
  readonly governor: LoadGovernor;
  readonly meter: Meter;
  readonly now: () => number;

  readonly #options: BroadcastOptions;
  readonly #gate = new CurrentFrame();
  readonly #seats = new Set<Subscriber>();
  readonly #hurried = new Set<Subscriber>();
  readonly #unwatch: () => void;
  readonly #idle: NodeJS.Timeout;
  #stamp = 0;
  #frameWaiting = true;

  constructor(options: BroadcastOptions) {
    this.#options = options;
    this.governor = options.governor;
    this.meter = options.meter;
    this.now = options.now;
    this.#idle = setInterval(() => this.#takeTurn(this.#seats), IDLE_TURN_MS);
    this.#unwatch = options.feed.watch();
    options.feed.on('frame', this.#onFrame);
  }

  seat(options: SubscriptionOptions): Subscription {
    const seat = new Subscriber(this, options);
    this.#seats.add(seat);
    this.governor.countViewers(1);
    this.hurry(seat);
    return seat;
  }

  hurry(seat: Subscriber): void {
    this.#hurried.add(seat);
    if (this.#hurried.size > 1) return;
    setImmediate(() => {
      const seats = [...this.#hurried];
      this.#hurried.clear();
      if (this.#seats.size > 0) this.#takeTurn(seats);
    });
  }

  paint(rendition: Rendition, turn: Turn): void {
    if (!rendition.isBehind(turn) || !this.governor.mayPaint(rendition, turn.now)) return;
    const start = this.now();
    if (!rendition.paint(turn)) return;
    const ms = this.now() - start;
    this.governor.painted(rendition, ms, turn.now);
    this.meter.encoded(ms);
  }

  remove(seat: Subscriber): void {
    this.#seats.delete(seat);
    this.governor.countViewers(-1);
    if (this.#seats.size > 0) return;
    clearInterval(this.#idle);
    this.#options.feed.off('frame', this.#onFrame);
    this.#unwatch();
    this.#gate.free();
    this.#options.onEmpty();
  }

  close(): void {
    for (const seat of this.#seats) seat.leave();
  }

  readonly #onFrame = (): void => {
    this.#frameWaiting = true;
    this.#idle.refresh();
    this.#takeTurn(this.#seats);
  };

  #takeTurn(seats: Iterable<Subscriber>): void {
    const now = this.now();
    if (!this.governor.beginTurn(now)) return;
    const { feed, lambda } = this.#options;
    if (this.#frameWaiting && feed.frame) {
      this.#frameWaiting = false;
      if (this.#gate.load(feed.frame, now)) for (const seat of this.#seats) seat.unplace();
    }
    const gate = this.#gate;
    const turn = { gate, stamp: ++this.#stamp, lambda: gate.sharpen(lambda * this.governor.strain, now), now };
    for (const seat of seats) seat.serve(turn);
    this.courier.deliver();
    for (const rendition of this.renditions.all()) rendition.endTurn();
    this.governor.endTurn(now, this.now() - now);
  }
}
