import type { Feed } from '../screening/feed.ts';
import type { Meter, Quality, Subscription, SubscriptionOptions } from './interface.ts';
import { LoadGovernor } from './pacing/load-governor.ts';
import { CurrentFrame } from './rendition/current-frame.ts';
import { RenditionPool } from './rendition/pool.ts';
import { TIERS } from './rendition/rendition.ts';
import { type SharedServices, type SubscriberContext, ViewerSender } from './viewer-sender.ts';

export interface BroadcasterOptions {
  /** For all viewers together. */
  readonly maxBytesPerSecond?: number;
  readonly meter?: Meter;
  /** Monotonic milliseconds. */
  readonly now?: () => number;
}

/** The squared error that a byte must remove to be worth sending. */
const LAMBDA: Readonly<Record<Quality, number>> = { low: 220, good: 42, best: 7 };
const NO_METER: Meter = { sent() {}, skipped() {}, lag() {}, encoded() {} };
// Without frames, turns still come this often: to sharpen, to draw captions, and for slow viewers to catch up.
const IDLE_TURN_MS = 100;

/** Runs all of a process's broadcasts: one for each feed and quality that someone is watching. */
export class Broadcaster {
  readonly #services: SharedServices;
  readonly #broadcasts = new Set<Broadcast>();

  constructor({ maxBytesPerSecond, meter = NO_METER, now = () => performance.now() }: BroadcasterOptions = {}) {
    this.#services = { governor: new LoadGovernor(), meter, now };
    this.setMaxBytesPerSecond(maxBytesPerSecond);
  }

  get bytesPerSecond(): number {
    return this.#services.governor.bytesPerSecond(this.#services.now());
  }

  /** Whether one more viewer would leave too little bandwidth for each. */
  get saturated(): boolean {
    return this.#services.governor.saturated;
  }

  setMaxBytesPerSecond(max: number = Infinity): void {
    this.#services.governor.setMaxBytesPerSecond(max);
  }

  /** Nothing is drawn, and none of the options' functions is called, before this returns. */
  subscribe(feed: Feed, quality: Quality, options: SubscriptionOptions): Subscription {
    const broadcast: Broadcast =
      [...this.#broadcasts].find((running) => running.feed === feed && running.quality === quality) ??
      new Broadcast(feed, quality, this.#services, () => this.#broadcasts.delete(broadcast));
    this.#broadcasts.add(broadcast);
    return broadcast.add(options);
  }

  close(): void {
    for (const { subscribers } of this.#broadcasts) for (const subscriber of subscribers) subscriber.leave();
  }
}

/** One feed going out to its viewers. Each frame starts a turn, in which every subscriber is sent it or skipped. */
class Broadcast implements SubscriberContext {
  readonly feed: Feed;
  readonly quality: Quality;
  readonly services: SharedServices;
  readonly renditions = new RenditionPool();
  readonly subscribers = new Set<ViewerSender>();

  readonly #current = new CurrentFrame();
  readonly #hurried = new Set<ViewerSender>();
  readonly #idle = setInterval(() => this.#takeTurn([...this.subscribers]), IDLE_TURN_MS);
  readonly #unwatch: () => void;
  readonly #onEmpty: () => void;
  #stamp = 0;
  #frameWaiting = true;

  constructor(feed: Feed, quality: Quality, services: SharedServices, onEmpty: () => void) {
    this.feed = feed;
    this.quality = quality;
    this.services = services;
    this.#onEmpty = onEmpty;
    this.#unwatch = feed.watch();
    feed.on('frame', this.#onFrame);
  }

  add(options: SubscriptionOptions): ViewerSender {
    const subscriber = new ViewerSender(this, options);
    this.subscribers.add(subscriber);
    this.services.governor.countViewers(1);
    this.hurry(subscriber);
    return subscriber;
  }

  hurry(subscriber: ViewerSender): void {
    this.#hurried.add(subscriber);
    if (this.#hurried.size > 1) return;
    setImmediate(() => {
      const hurried = [...this.#hurried];
      this.#hurried.clear();
      this.#takeTurn(hurried);
    });
  }

  remove(subscriber: ViewerSender): void {
    this.subscribers.delete(subscriber);
    this.services.governor.countViewers(-1);
    if (this.subscribers.size > 0) return;
    clearInterval(this.#idle);
    this.feed.off('frame', this.#onFrame);
    this.#unwatch();
    this.#current.free();
    this.#onEmpty();
  }

  readonly #onFrame = (): void => {
    this.#frameWaiting = true;
    this.#idle.refresh();
    this.#takeTurn([...this.subscribers]);
  };

  #takeTurn(subscribers: readonly ViewerSender[]): void {
    const { governor, now: clock } = this.services;
    const now = clock();
    for (const tier of TIERS) {
      const due = subscribers.filter((subscriber) => subscriber.tier === tier);
      if (due.length === 0 || this.subscribers.size === 0 || !governor.beginTurn(tier, now)) continue;
      const startedAt = clock();
      this.#loadFrame(now);
      const lambda = LAMBDA[this.quality] * governor.strain(tier);
      const turn = { current: this.#current, stamp: ++this.#stamp, lambda, now };
      // System calls leave the caches cold, so work between them costs several times as much. All writes come last.
      for (const subscriber of due) subscriber.prepare(turn);
      for (const subscriber of due) subscriber.flush();
      for (const rendition of this.renditions.all()) rendition.endTurn();
      const endedAt = clock();
      governor.endTurn(tier, now, endedAt - startedAt, endedAt - now);
    }
  }

  #loadFrame(now: number): void {
    if (!this.#frameWaiting || !this.feed.frame) return;
    this.#frameWaiting = false;
    const resized = this.#current.load(this.feed.frame, now);
    if (resized) for (const subscriber of this.subscribers) subscriber.dropLayout();
  }
}
