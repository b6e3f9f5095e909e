import { MediaError } from '../../media/error.ts';
import type { Clock } from '../../time/clock.ts';
import type { BackgroundTasks } from '../background-tasks.ts';
import { itemsPerShowing } from '../config.ts';
import type { SearchRequest } from '../programme/programme.ts';
import { secondsLeft } from '../segment.ts';
import { advanceDueMs, recheckDueMs } from './auto-advance.ts';
import { FILM_COMMANDS, type FrameTimeLookup } from './commands.ts';
import { countdownDueMs } from './countdown.ts';
import { type PlaybackEvent, type PlaybackRequest, reduce, type Transition } from './reducer.ts';
import { type Instant, isOpening, type PlaybackState, placeOf, startOf } from './state.ts';
import type { Effect } from './transitions.ts';

export interface EngineServices {
  readonly clock: Clock;
  readonly tasks: BackgroundTasks;
  readonly signal: AbortSignal;
  readonly frameTime: FrameTimeLookup;
  /** Asks for a `tick` soon. */
  wake(): void;
  /** A request has been carried out. */
  onRequest(): void;
  onFinish(): void;
}

interface QueuedRequest {
  /** Undefined while the sources to append are still being listed and tried. */
  request: PlaybackRequest | undefined;
  resolve(state: PlaybackState): void;
  reject(error: unknown): void;
}

// These depend on what the programme holds, so they do not overtake items that are on their way into it.
const PROGRAMME_REQUESTS: ReadonlySet<string> = new Set<PlaybackRequest['type']>(['next', 'previous', 'append']);

export function instantOf(clock: Clock): Instant {
  return { ms: clock.now(), epochMs: clock.epoch() };
}

/**
 * The one owner of a screening's state. Requests from the booth, keys, the API and reloads go through its queue, so
 * each sees the result of the one before. It carries out the reducer's effects, and feeds their results back.
 */
export class PlaybackEngine {
  /** Settles once a screening that opened after its showtime has found its place. */
  caughtUp: Promise<unknown> = Promise.resolve();
  readonly #services: EngineServices;
  readonly #queue = new Set<QueuedRequest>();
  #state: PlaybackState;
  #search: { readonly request: SearchRequest; readonly abort: AbortController } | undefined;
  #cut: { readonly fast: boolean } | undefined;
  #rechecked: SearchRequest | undefined;

  constructor(first: Transition, services: EngineServices) {
    this.#services = services;
    this.#state = first.state;
    this.#commit(first);
    services.signal.addEventListener('abort', () => {
      this.#search?.abort.abort();
      this.#drain();
    });
  }

  get state(): PlaybackState {
    return this.#state;
  }

  /**
   * Gives the state just after the request. When it has nothing to wait for, that is at once, and a refusal is thrown;
   * otherwise the answer is a promise.
   */
  submit(request: PlaybackRequest): PlaybackState | Promise<PlaybackState> {
    const ahead = [...this.#queue];
    if (!ahead.some((each) => each.request) && !this.#mustWait(request, ahead.length > 0)) return this.#apply(request);
    return new Promise((resolve, reject) => this.#queue.add({ request, resolve, reject }));
  }

  /** Keeps a place in the queue for a request that takes time to prepare. Rejects if the preparation does. */
  submitWhenReady(preparing: Promise<PlaybackRequest>): Promise<PlaybackState> {
    return new Promise((resolve, reject) => {
      const queued: QueuedRequest = { request: undefined, resolve, reject };
      const drop = (error: unknown): void => {
        this.#queue.delete(queued);
        reject(error);
      };
      this.#queue.add(queued);
      preparing.then((request) => Object.assign(queued, { request }), drop).then(() => this.#drain());
    });
  }

  report(event: PlaybackEvent): void {
    this.#commit(reduce(this.#state, event, instantOf(this.#services.clock)));
  }

  /** Does all that has fallen due, and then the requests that were waiting for it. */
  tick(watched: boolean): void {
    const { current } = this.#state;
    this.report({ type: 'tick', watched });
    // A film that has just been put on needs its successor opened, and may be over already.
    if (this.#state.current !== current) this.#services.wake();
    if (this.#services.clock.now() >= this.#recheckDueMs) this.#recheck();
    this.#drain();
  }

  /** When the next `tick` is due. */
  get dueMs(): number {
    const now = instantOf(this.#services.clock);
    return Math.min(advanceDueMs(this.#state, now.ms), countdownDueMs(this.#state, now), this.#recheckDueMs);
  }

  /** The last jump of the playhead, if there has been one since the last call. */
  takeCut(): { readonly fast: boolean } | undefined {
    const cut = this.#cut;
    this.#cut = undefined;
    return cut;
  }

  get #recheckDueMs(): number {
    return this.#rechecked === this.#state.search?.request ? Infinity : recheckDueMs(this.#state);
  }

  #recheck(): void {
    const { request, found } = this.#state.search ?? {};
    const asking = found?.film.isOutdated?.();
    this.#rechecked = request;
    if (request && asking) this.#reportWhenDone(asking, (outdated) => ({ type: 'rechecked', request, outdated }));
  }

  #mustWait({ type }: PlaybackRequest, behindAppend: boolean): boolean {
    if (this.#services.signal.aborted) return false;
    return (behindAppend && PROGRAMME_REQUESTS.has(type)) || (isOpening(this.#state) && FILM_COMMANDS.has(type));
  }

  #drain(): void {
    let behindAppend = false;
    for (const queued of this.#queue) {
      behindAppend ||= !queued.request;
      if (!queued.request) continue;
      if (this.#mustWait(queued.request, behindAppend)) return;
      this.#queue.delete(queued);
      try {
        queued.resolve(this.#apply(queued.request));
      } catch (error) {
        queued.reject(error);
      }
    }
  }

  #apply(request: PlaybackRequest): PlaybackState {
    const { clock, frameTime, signal, onRequest } = this.#services;
    if (signal.aborted && FILM_COMMANDS.has(request.type)) throw new RangeError('the screening has closed');
    this.#commit(reduce(this.#state, request, instantOf(clock), frameTime));
    onRequest();
    return this.#state;
  }

  #commit({ state, effects }: Transition): void {
    this.#state = state;
    if (this.#search?.request !== state.search?.request) this.#search?.abort.abort();
    if (!this.#services.signal.aborted) for (const effect of effects) this.#perform(effect);
  }

  #perform(effect: Effect): void {
    const state = this.#state;
    if (effect.type === 'cut') this.#cut = effect;
    else if (effect.type === 'finished') this.#services.onFinish();
    else if (effect.type === 'skip') state.programme.fail(effect.source, effect.error);
    else if (effect.type === 'catch-up') {
      const { programme, loop, speed, config } = state;
      const timing = {
        place: placeOf(state),
        speed,
        loop,
        items: itemsPerShowing(config),
        beganAtMs: effect.beganAtMs,
      };
      const locating = programme.locate(timing, (item) => secondsLeft(startOf(state, item)), this.#services.signal);
      this.caughtUp = this.#reportWhenDone(locating, (position) => ({ ...effect, type: 'caught-up', position }));
    } else if (effect.request === state.search?.request) {
      const { request } = effect;
      this.#search = { request, abort: new AbortController() };
      const finding = state.programme.find(request, this.#search.abort.signal);
      this.#reportWhenDone(finding, (it) => ({
        type: 'searched',
        request,
        found: it instanceof MediaError ? null : it,
      }));
    }
  }

  /** The work rejects only when it is aborted, and then there is nothing to report. */
  #reportWhenDone<T>(work: Promise<T>, eventOf: (result: T) => PlaybackEvent): Promise<void> {
    return this.#services.tasks.add(work.then((result) => this.report(eventOf(result))).then(this.#services.wake));
  }
}
