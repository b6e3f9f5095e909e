import type { EventEmitter } from 'node:events';
import type { Logger } from 'pino';
import type { MediaError } from '../media/error.ts';
import type { Film } from '../media/film.ts';
import type { PlayState } from './feed.ts';
import { type PlaybackState, segmentOf } from './playback/state.ts';

export interface ScreeningEvents {
  state: [state: PlayState];
  /** Seconds into the film: after each operation, and four times a second while it plays. */
  position: [seconds: number];
  /** The last pass of the programme is over. */
  finished: [];
  /** An item cannot be played and is skipped. Those that nobody has heard of go to the first listener. */
  error: [error: MediaError];
}

const POSITION_EVERY_MS = 250;
const MAX_UNHEARD = 100;

// Private screenings share their room's films, whose warnings are logged only once.
const warnedOf = new WeakSet<Film>();

/**
 * Emits the events that the API gives a room, and logs what is wrong with its films. It keeps no timer running for an
 * event that nobody listens to.
 */
export class ApiEvents {
  readonly #events: EventEmitter<ScreeningEvents>;
  readonly #logger: Logger;
  readonly #wake: () => void;
  readonly #unheard: MediaError[] = [];
  #state: PlayState = 'playing';
  #positionDueMs = 0;

  constructor(events: EventEmitter<ScreeningEvents>, logger: Logger, wake: () => void) {
    this.#events = events;
    this.#logger = logger;
    this.#wake = wake;
    (events as EventEmitter).on('newListener', wake);
  }

  readonly report = (error: MediaError): void => {
    this.#logger.warn({ kind: error.kind }, `skipped ${error.message}`);
    if (this.#unheard.length < MAX_UNHEARD) this.#unheard.push(error);
    this.#wake();
  };

  /** Returns when to run again. */
  run(state: PlaybackState, nowMs: number, afterRequest: boolean): number {
    const events = this.#events;
    const { film } = state.current;
    if (!warnedOf.has(film)) for (const warning of film.warnings ?? []) this.#logger.warn(warning);
    warnedOf.add(film);
    while (this.#unheard.length > 0 && events.listenerCount('error') > 0) {
      events.emit('error', this.#unheard.shift() as MediaError);
    }
    if (state.mode !== this.#state) {
      this.#state = state.mode;
      events.emit('state', state.mode);
    }
    if (events.listenerCount('position') === 0) return Infinity;
    if (afterRequest || (state.mode === 'playing' && nowMs >= this.#positionDueMs)) {
      this.#positionDueMs = nowMs + POSITION_EVERY_MS;
      events.emit('position', segmentOf(state, nowMs).position);
    }
    return state.mode === 'playing' ? this.#positionDueMs : Infinity;
  }
}
