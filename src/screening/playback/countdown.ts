// Keeps playback waiting until showtime, and then starts it where the showtime implies.
import { occurrences } from '../../time/showtime.ts';
import type { ProgrammePosition } from '../programme/programme.ts';
import { type Instant, isOpening, type PlaybackState, secondsToShowtime, segmentOf } from './state.ts';
import { type Draft, finish, load, runFrom, setMode, waitFor } from './transitions.ts';

// A programme that loops for ever counts as running for this long after a showtime that names no date.
const EVENING_MS = 6 * 3_600_000;
// Timers know nothing of the wall clock, so a jump in it is noticed only by looking.
const LOOK_EVERY_MS = 1000;
// Later than this, the programme may be past its first film.
const PUNCTUAL_MS = 1000;

/** Starts the countdown to the showtime of the settings, or lifts it if they have none. */
export function setCountdown(draft: Draft): void {
  const { now, config } = draft;
  if (!config.showtime) {
    if (draft.mode === 'waiting') setMode(draft, 'playing');
  } else if (config.showtime.kind === 'after') {
    waitFor(draft, { clock: 'ms', dueMs: now.ms + 1000 * config.showtime.seconds });
  } else {
    const { last, next } = occurrences(config.showtime, now.epochMs);
    const isOver = draft.loop === 'forever' && now.epochMs - (last ?? 0) > EVENING_MS;
    waitFor(draft, { clock: 'epochMs', dueMs: (isOver ? next : undefined) ?? last ?? next ?? 0 });
  }
  startIfDue(draft);
}

export function startIfDue(draft: Draft): void {
  const { countdown, now } = draft;
  if (draft.mode !== 'waiting' || !countdown || countdown.catchingUp) return;
  const lateMs = now[countdown.clock] - countdown.dueMs;
  if (lateMs >= PUNCTUAL_MS) {
    draft.countdown = { ...countdown, catchingUp: true };
    draft.effects.push({ type: 'catch-up', countdown: draft.countdown, beganAtMs: now.ms - lateMs });
  } else if (lateMs >= 0) {
    setMode(draft, 'playing');
    if (!isOpening(draft)) runFrom(draft, segmentOf(draft, now.ms).position, now.ms - lateMs);
  }
}

/** When `startIfDue` should look again. */
export function countdownDueMs(state: PlaybackState, now: Instant): number {
  const seconds = state.countdown?.catchingUp ? null : secondsToShowtime(state, now);
  return seconds === null ? Infinity : now.ms + Math.min(1000 * seconds, LOOK_EVERY_MS);
}

/** Joins the programme at the place that it has reached since showtime; with none, it is over. */
export function joinLate(draft: Draft, position: ProgrammePosition | undefined): void {
  if (!position) {
    finish(draft);
    return;
  }
  Object.assign(draft, { search: undefined, retryAtMs: undefined, passes: position.passes });
  setMode(draft, 'playing');
  load(draft, position.item, position.startedAtMs);
}
