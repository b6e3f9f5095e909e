import { FILM_DEFAULTS } from '../../media/film-options.ts';
import { isUrl } from '../../media/source-name.ts';
import { PLAYBACK_DEFAULTS } from '../config.ts';
import { instantOf, type PlaybackEngine } from '../playback/engine.ts';
import {
  isFailing,
  isOpening,
  nextSegmentOf,
  type PlaybackState,
  secondsToShowtime,
  segmentOf,
} from '../playback/state.ts';
import type { PreShow } from '../pre-show.ts';
import { type Segments, secondsLeft } from '../segment.ts';
import { FrameScheduler, type FrameSchedulerOptions } from './scheduler.ts';

export interface PipelineServices extends Omit<FrameSchedulerOptions, 'limits' | 'onEnd' | 'onFailure'> {
  readonly signal: AbortSignal;
  /** The clock stands still while nobody watches. */
  readonly waitsForViewer: boolean;
}

// The seconds of frames that are decoded before the clock sets off. A live stream needs more, against jitter,
// and its picture is held back further so that its sound can be sent ahead.
const PREROLL_SECONDS = { seekable: 0.12, live: 0.5, liveWithSound: 1.2 };
// While frames are wanted, a buffer that has run dry is noticed this soon.
const HEARTBEAT_MS = 100;

function segmentsOf(state: PlaybackState, nowMs: number): Segments {
  return state.mode === 'stopped' || isFailing(state)
    ? {}
    : { segment: segmentOf(state, nowMs), next: nextSegmentOf(state) };
}

/** Connects the decoders to playback: it has them follow the state, and reports when the clock must wait for them. */
export class FramePipeline {
  readonly scheduler: FrameScheduler;
  readonly #engine: PlaybackEngine;
  readonly #preShow: PreShow;
  readonly #services: PipelineServices;
  #wasWatched = false;

  constructor(engine: PlaybackEngine, preShow: PreShow, services: PipelineServices) {
    this.#preShow = preShow;
    this.#engine = engine;
    this.#services = services;
    this.scheduler = new FrameScheduler({
      ...services,
      limits: () => this.#limits(),
      onEnd: (film, end) => {
        for (const each of [engine, preShow.engine]) {
          each?.state.programme.options.films.noteEnd(film, end);
          each?.report({ type: 'film-ended', film, end });
        }
      },
      onFailure: (film, error) => {
        for (const each of [engine, preShow.engine]) each?.report({ type: 'film-failed', film, error });
      },
    });
  }

  /** What the picture and the sound must supply. Until showtime that is the pre-show, which is cut off there. */
  segments(nowMs: number): Segments {
    const { state } = this.#engine;
    const startsIn = secondsToShowtime(state, instantOf(this.#services.clock));
    if (startsIn === null) return segmentsOf(state, nowMs);
    const preShow = this.#preShow.engine;
    const { segment, next } = preShow ? segmentsOf(preShow.state, nowMs) : {};
    if (!segment || secondsLeft(segment) < startsIn) return { segment, next };
    return {
      segment: { ...segment, to: segment.position + startsIn },
      next: { ...segmentOf(state, nowMs), motion: 'held' },
    };
  }

  /** Shows what is due and decodes what is needed. Returns when to run again. */
  run(nowMs: number, hasViewers: boolean): number {
    const { scheduler } = this;
    const engine = this.#preShow.engine ?? this.#engine;
    const { state } = engine;
    const watched = hasViewers || this.#isPiped;
    if (!watched && this.#wasWatched) scheduler.rest();
    this.#wasWatched = watched;
    const cut = engine.takeCut();
    if (cut && watched && state.mode !== 'waiting') {
      scheduler.cut(state.current.film, segmentOf(state, nowMs).position, cut.fast);
    }
    if (!isOpening(state) && !isFailing(state)) this.#reportBuffering(engine, nowMs, watched);
    if (!watched) return Infinity;

    const { segment, next } = this.segments(nowMs);
    const frameDueMs = scheduler.run(segment, next, nowMs);
    return Math.min(frameDueMs, segment && segment.motion !== 'paused' ? nowMs + HEARTBEAT_MS : Infinity);
  }

  /** Decodes the frame at the playhead once, so that a first viewer has something to see at once. */
  async preparePoster(): Promise<void> {
    const { clock, signal, wake } = this.#services;
    const { segment } = this.segments(clock.now());
    if (!segment?.film.seekable) return;
    const allocate = (bytes: number): Uint8Array => new Uint8Array(bytes);
    for await (const frame of segment.film.decode({ from: segment.position, fast: true, allocate, signal })) {
      this.scheduler.offerPoster(frame);
      return wake();
    }
  }

  /** A pipe cannot be taken up at a later time, so it keeps time only by being played, even to nobody. */
  get #isPiped(): boolean {
    const { film, source } = this.#engine.state.current;
    return !film.seekable && !(typeof source === 'string' && isUrl(source)) && !this.#services.waitsForViewer;
  }

  /** The clock waits for frames after a jump. Otherwise it waits only in reverse, and for a live stream. */
  #reportBuffering(engine: PlaybackEngine, nowMs: number, watched: boolean): void {
    const filler = this.scheduler.fillerOf(engine.state.current.film);
    if (filler?.landing !== undefined) {
      engine.report({ type: 'key-frame-found', position: filler.landing });
      filler.landing = undefined;
    }
    const segment = segmentOf(engine.state, nowMs);
    const { film, speed, motion } = segment;
    let { held } = engine.state;
    if (!watched) held = this.#services.waitsForViewer;
    else if (motion === 'held')
      held = !filler?.isReady(
        segment,
        PREROLL_SECONDS[film.seekable ? 'seekable' : film.sound ? 'liveWithSound' : 'live'],
      );
    else if (speed < 0 || !film.seekable) held ||= !filler?.isReady(segment, 0);
    if (held !== engine.state.held) engine.report({ type: 'buffering', held });
  }

  #limits(): { bufferBytes: number; maxFps: number } {
    const { bufferBytes = PLAYBACK_DEFAULTS.bufferBytes, film } = this.#engine.state.config;
    return { bufferBytes, maxFps: film.maxFps ?? FILM_DEFAULTS.maxFps };
  }
}
