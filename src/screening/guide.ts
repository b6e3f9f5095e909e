// What is on and what follows. It is found by running the playback reducer ahead of time, so it comes true.
import { MediaError } from '../media/error.ts';
import type { Clock } from '../time/clock.ts';
import { spokenTime, zoneOrLocal } from '../time/showtime.ts';
import type { BackgroundTasks } from './background-tasks.ts';
import { showtimeOf } from './config.ts';
import { type Channel, MAX_GUIDE_ENTRIES, MAX_TEXT_CHARS, type RoomMessage } from './message-channel.ts';
import { instantOf } from './playback/engine.ts';
import { type PlaybackEvent, reduce } from './playback/reducer.ts';
import {
  endsAtMs,
  type Instant,
  isFailing,
  type PlaybackState,
  secondsToShowtime,
  segmentOf,
} from './playback/state.ts';

/** One turn of a film, in milliseconds since 1970. A live stream has no known end. */
export interface GuideEntry {
  readonly title: string;
  readonly start: number;
  readonly end: number | null;
}

// Forecasts start no closer than this, and a room's first picture is decoded before the films after it are opened.
const SETTLE_MS = 300;
const REPORT_EVERY_MS = 3000;
// The wall clock is compared with the monotonic one this often, since a step in it moves every time in the guide.
const LOOK_EVERY_MS = 10_000;
const MAX_SLIP_MS = 1000;
const WEEK_MS = 7 * 86_400_000;

/** The films from now on, the one that is playing first. It ends where the future is unknown, as in a paused room. */
export async function* forecast(
  present: PlaybackState,
  start: Instant,
  signal: AbortSignal,
): AsyncGenerator<GuideEntry> {
  let [state, now] = [{ ...present, programme: present.programme.forForecast() }, start];
  const apply = (event: PlaybackEvent): void => {
    state = reduce(state, event, now).state;
  };
  for (;;) {
    apply({ type: 'tick', watched: false });
    while (state.search?.awaited) {
      const { request } = state.search;
      const found = await state.programme.find(request, signal);
      apply({ type: 'searched', request, found: found instanceof MediaError ? null : found });
      apply({ type: 'tick', watched: false });
    }
    apply({ type: 'buffering', held: false });
    const startsIn = secondsToShowtime(state, now);
    if (isFailing(state) || (state.countdown?.catchingUp && startsIn !== null)) return;
    if (startsIn === null && state.mode !== 'playing') return;

    const waitMs = startsIn === null ? endsAtMs(state) - now.ms : 1000 * startsIn;
    const end = waitMs < Infinity ? now.epochMs + waitMs : null;
    const { position, from, to, speed } = segmentOf(state, now.ms);
    const playedMs = (1000 * (position - (speed < 0 ? to : from))) / speed;
    if (startsIn === null) yield { title: state.current.title, start: now.epochMs - playedMs, end };
    if (end === null) return;
    // The extra microsecond keeps rounding from leaving the clock just short of the moment.
    now = { ms: now.ms + waitMs + 0.001, epochMs: end + 0.001 };
  }
}

/** `entries` is as much of the forecast as there is. */
function guideOf(state: PlaybackState, now: Instant, entries: readonly GuideEntry[]): RoomMessage<'guide'> {
  const inSeconds = (ms: number): number => 1000 * Math.round(ms / 1000);
  const isPaused = state.mode === 'paused';
  const next = (isPaused ? [{ title: state.current.title, start: now.epochMs, end: null }] : entries).map(
    ({ title, start, end }) => ({
      title: title.slice(0, MAX_TEXT_CHARS),
      start: inSeconds(start),
      end: end && inSeconds(end),
    }),
  );
  const current = isPaused || state.mode === 'playing' ? next.shift() : undefined;
  const showtime = showtimeOf(state.config);
  const zone = zoneOrLocal(showtime && 'zone' in showtime ? showtime.zone : state.config.timeZone);
  const waitMs = 1000 * (secondsToShowtime(state, now) ?? Number.NaN);
  return {
    type: 'guide',
    zone,
    showtime: waitMs >= 0 ? spokenTime(inSeconds(now.epochMs + waitMs), zone, waitMs > WEEK_MS) : null,
    now: current ?? null,
    next,
  };
}

export interface GuideParts {
  readonly clock: Clock;
  readonly tasks: BackgroundTasks;
  readonly signal: AbortSignal;
  readonly channel: Channel;
  wake(): void;
}

/** A forecast that is under way. */
interface Attempt {
  readonly abort: AbortController;
  /** When to publish what it has so far. */
  reportAtMs: number;
  publish(): void;
}

/** Keeps a room's guide on its channel. */
export class GuidePublisher {
  readonly #parts: GuideParts;
  #isStale = false;
  #startedAtMs: number;
  #clockOffsetMs = 0;
  #attempt: Attempt | undefined;

  constructor(parts: GuideParts) {
    this.#parts = parts;
    this.#startedAtMs = parts.clock.now();
    parts.signal.addEventListener('abort', () => this.#attempt?.abort.abort());
  }

  /** `changed` says that playback has done more than follow the clock. Returns when to run again. */
  run(state: PlaybackState, changed: boolean): number {
    const now = instantOf(this.#parts.clock);
    if (changed || Math.abs(now.epochMs - now.ms - this.#clockOffsetMs) > MAX_SLIP_MS) {
      [this.#isStale, this.#clockOffsetMs] = [true, now.epochMs - now.ms];
    }
    // A film that is slow to open must not keep an old guide up.
    if (this.#attempt && now.ms >= this.#attempt.reportAtMs) {
      this.#attempt.reportAtMs = now.ms + REPORT_EVERY_MS;
      if (this.#isStale) this.#attempt.abort.abort();
      this.#attempt.publish();
    }
    const dueMs = this.#isStale ? this.#startedAtMs + SETTLE_MS : Infinity;
    if (!this.#attempt && now.ms >= dueMs) this.#start(state, now);
    return Math.min(this.#attempt?.reportAtMs ?? dueMs, now.ms + LOOK_EVERY_MS);
  }

  #start(state: PlaybackState, now: Instant): void {
    const { tasks, channel, wake } = this.#parts;
    const [abort, entries] = [new AbortController(), [] as GuideEntry[]];
    const publish = (): void => channel.publish(guideOf(state, now, entries));
    const gather = async (): Promise<void> => {
      const wanted = MAX_GUIDE_ENTRIES + Number(state.mode === 'playing');
      for await (const entry of forecast(state, now, abort.signal)) if (entries.push(entry) === wanted) break;
      publish();
    };
    this.#attempt = { abort, publish, reportAtMs: now.ms + REPORT_EVERY_MS };
    [this.#isStale, this.#startedAtMs] = [false, now.ms];
    void tasks.add(gather()).then(() => {
      this.#attempt = undefined;
      wake();
    });
  }
}
