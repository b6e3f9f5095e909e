import { MediaError } from '../../media/error.ts';
import type { Film } from '../../media/film.ts';
import { FILM_DEFAULTS } from '../../media/film-options.ts';
import type { Frame } from '../../media/frame.ts';
import { paintedFilm } from '../../media/generated-film.ts';
import { builtInReel } from '../../media/reel/reel.ts';
import { isUrl } from '../../media/source-name.ts';
import type { Clock } from '../../time/clock.ts';
import type { BackgroundTasks } from '../background-tasks.ts';
import { Changeover } from '../changeover.ts';
import { PLAYBACK_DEFAULTS } from '../config.ts';
import { FrameScheduler } from '../frames/scheduler.ts';
import type { Passage } from '../passage.ts';
import type { Bill } from '../programme/load.ts';
import { Timetable } from '../timetable.ts';
import { Deck } from './state.ts';

export interface MachineryServices {
  readonly clock: Clock;
  readonly chores: BackgroundTasks;
  readonly signal: AbortSignal;
  readonly waitsForViewer: boolean;
  readonly yielding: boolean;
  wake(): void;
  onFrame(frame: Frame): void;
  onRestart(reason: string): void;
  onFinish(): void;
}

/** What is on, and what follows it. With neither, the screen is black. */
export interface Running {
  readonly passage: Passage | undefined;
  readonly next: Passage | undefined;
}

/** The seconds of frames that are decoded before the clock sets off. A live stream needs more, against jitter. */
const PREROLL_SECONDS = { seekable: 0.12, live: 0.5 };
/** While frames are wanted, a buffer that has run dry is noticed this soon. */
const HEARTBEAT_MS = 100;

/** The moving parts of a screening, and the order in which they run. */
export class Machinery {
  bill: Bill;
  readonly deck: Deck;
  readonly changeover: Changeover;
  readonly timetable: Timetable;
  readonly projector: FrameScheduler;
  readonly #services: MachineryServices;
  #wasWatched = false;
  #reel: { readonly film: Film; readonly sinceMs: number } | undefined;

  constructor(bill: Bill, services: MachineryServices) {
    this.bill = bill;
    this.#services = services;
    this.deck = new Deck(bill.first, bill.playback.speed ?? PLAYBACK_DEFAULTS.speed, services.clock);
    this.changeover = new Changeover(bill.programme, this.deck, { ...services, onFinish: () => this.#onFinish() });
    this.timetable = new Timetable(this.deck, this.changeover, services);
    this.projector = new FrameScheduler({
      ...services,
      limits: () => this.#limits(),
      onEnd: (film, end) => this.#onEnd(film, end),
      onFailure: (film, error) => this.changeover.fail(film, error),
    });
  }

  running(nowMs: number): Running {
    const { deck, changeover } = this;
    const { startsIn } = this.timetable;
    const passage = deck.passage(nowMs);
    if (startsIn !== null) return { passage: this.#reelUntil(startsIn, nowMs), next: { ...passage, motion: 'held' } };
    if (deck.state === 'stopped' || changeover.trouble) return { passage: undefined, next: undefined };
    return { passage: changeover.moving ? { ...passage, motion: 'held' } : passage, next: changeover.next };
  }

  /** Does all that is due. Returns when to run again. */
  run(nowMs: number, hasViewers: boolean): number {
    const { deck, projector } = this;
    const showtimeDueMs = this.timetable.run(nowMs);
    this.changeover.run(nowMs, hasViewers);
    const watched = hasViewers || this.#isPiped;
    if (!watched && this.#wasWatched) projector.rest();
    this.#wasWatched = watched;
    const cut = deck.takeCut();
    if (cut && watched && deck.state !== 'waiting')
      projector.cut(deck.booking.film, deck.passage(nowMs).position, cut.fast);
    this.#govern(nowMs, watched);
    const dueMs = Math.min(showtimeDueMs, this.changeover.dueMs(nowMs));
    if (!watched) return dueMs;
    const { passage, next } = this.running(nowMs);
    const frameDueMs = projector.run(passage, next, nowMs);
    return Math.min(dueMs, frameDueMs, passage && passage.motion !== 'paused' ? nowMs + HEARTBEAT_MS : Infinity);
  }

  /** Decodes the frame at the playhead once, so that a first viewer has something to see at once. */
  async preparePoster(): Promise<void> {
    const { film, position } = this.running(this.#services.clock.now()).passage ?? {};
    if (!film?.seekable || position === undefined) return;
    const allocate = (bytes: number): Uint8Array => new Uint8Array(bytes);
    for await (const frame of film.decode({ from: position, fast: true, allocate, signal: this.#services.signal })) {
      this.projector.offerPoster(frame);
      this.#services.wake();
      break;
    }
  }

  /** A pipe cannot be taken up at a later time, so it keeps time only by being played, even to nobody. */
  get #isPiped(): boolean {
    const { film, source } = this.deck.booking;
    return !film.seekable && !(typeof source === 'string' && isUrl(source)) && !this.#services.waitsForViewer;
  }

  /** Holds the clock for frames after a jump. Otherwise it waits only in reverse, and for a live stream. */
  #govern(nowMs: number, watched: boolean): void {
    const { deck, changeover } = this;
    if (changeover.moving || changeover.trouble) return;
    const spool = this.projector.spoolOf(deck.booking.film);
    if (spool?.landing !== undefined) {
      deck.jump(spool.landing);
      spool.landing = undefined;
    }
    const passage = deck.passage(nowMs);
    const { film, speed, motion } = passage;
    const preroll = PREROLL_SECONDS[film.seekable ? 'seekable' : 'live'];
    if (!watched) {
      if (this.#services.waitsForViewer) deck.hold();
      else deck.release();
    } else if (motion === 'held') {
      if (spool?.isReady(passage, preroll)) deck.release();
    } else if ((speed < 0 || !film.seekable) && !spool?.isReady(passage, 0)) deck.hold();
  }

  #reelUntil(seconds: number, nowMs: number): Passage {
    this.#reel ??= { film: paintedFilm(builtInReel(), this.#limits().maxFps), sinceMs: nowMs };
    const position = (nowMs - this.#reel.sinceMs) / 1000;
    return { film: this.#reel.film, from: 0, to: position + seconds, position, speed: 1, motion: 'playing' };
  }

  #limits(): { bufferBytes: number; maxFps: number } {
    const { bufferBytes = PLAYBACK_DEFAULTS.bufferBytes, film } = this.bill.playback;
    return { bufferBytes, maxFps: film.maxFps ?? FILM_DEFAULTS.maxFps };
  }

  #onEnd(film: Film, end: number): void {
    const { deck, changeover } = this;
    const passage = film === deck.booking.film ? deck.passage() : changeover.next;
    if (end > (passage?.from ?? 0)) deck.learnEnd(film, end);
    else changeover.fail(film, new MediaError('invalid-data', film.title, 'it ends before the place to start from'));
  }

  #onFinish(): void {
    this.timetable.onFinish();
    this.#services.onFinish();
  }
}
