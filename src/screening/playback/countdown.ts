// Keeps playback waiting until showtime, starts it where the showtime implies, and goes from one showing to the next.
import { occurrences, repeats } from '../../time/showtime.ts';
import { itemsPerShowing, showtimeOf } from '../config.ts';
import type { ProgrammePosition } from '../programme/programme.ts';
import {
  type Instant,
  isFailing,
  isOpening,
  type PlaybackState,
  placeOf,
  secondsToShowtime,
  segmentOf,
  startOf,
} from './state.ts';
import { type Draft, goTo, load, rewind, runFrom, setMode } from './transitions.ts';

/** How long after its start a showing with no known end still counts as running. */
export const EVENING_MS = 6 * 3_600_000;
const DAY_MS = 86_400_000;
// Timers know nothing of the wall clock, so a jump in it is noticed only by looking.
const LOOK_EVERY_MS = 1000;
// Later than this, the programme may be past its first film.
const PUNCTUAL_MS = 1000;
/** A half-hour film is often a few frames longer, and must not cost the showing that follows it. */
export const MAX_OVERRUN_MS = 750;

export function waitUntil(draft: Draft, clock: keyof Instant, dueMs: number): void {
  draft.countdown = { clock, dueMs, setAtMs: draft.now[clock] };
  draft.played = 0;
  setMode(draft, 'waiting');
  // A daily showtime takes its shuffle from the date, so that a restart in mid-programme finds the same film.
  if (draft.config.showtime?.kind !== 'daily' || itemsPerShowing(draft.config) < Infinity) return;
  const programme = draft.programme.atRound(Math.floor(dueMs / DAY_MS) * (Number(draft.loop) || 1));
  if (programme === draft.programme) return;
  draft.programme = programme;
  rewind(draft);
}

/** A moment that lies days ahead was noted by a clock that was wrong. */
function trustedShownUntilMs({ shownUntilMs, now }: Draft): number {
  return shownUntilMs !== undefined && shownUntilMs - now.epochMs < DAY_MS ? shownUntilMs : -Infinity;
}

function waitForNextShowing(draft: Draft, fromMs = draft.now.epochMs): void {
  const showtime = showtimeOf(draft.config);
  const next = showtime && occurrences(showtime, Math.max(fromMs, trustedShownUntilMs(draft))).next;
  if (next !== undefined) waitUntil(draft, 'epochMs', next);
}

/** Starts the countdown to the showtime of the settings, or lifts it if they have none. */
export function setCountdown(draft: Draft): void {
  const { now, config } = draft;
  const showtime = showtimeOf(config);
  if (!showtime) {
    draft.countdown = undefined;
    if (draft.mode === 'waiting') setMode(draft, 'playing');
  } else if (showtime.kind === 'after') {
    waitUntil(draft, 'ms', now.ms + 1000 * showtime.seconds);
  } else {
    const { last, next } = occurrences(showtime, now.epochMs);
    const isEndless = draft.loop === 'forever' && itemsPerShowing(config) === Infinity;
    const isOver =
      last === undefined || last <= trustedShownUntilMs(draft) || (isEndless && now.epochMs - last > EVENING_MS);
    if (isOver && repeats(showtime)) waitForNextShowing(draft);
    else waitUntil(draft, 'epochMs', last ?? next ?? 0);
  }
  startIfDue(draft);
}

export function startIfDue(draft: Draft): void {
  const { countdown, now } = draft;
  if (draft.mode !== 'waiting' || !countdown || countdown.catchingUp) return;
  const showtime = showtimeOf(draft.config);
  const lateMs = now[countdown.clock] - countdown.dueMs;
  if (lateMs >= PUNCTUAL_MS) {
    // After a long sleep of the machine, only the latest showing can still be on.
    if (repeats(showtime)) waitUntil(draft, 'epochMs', occurrences(showtime, now.epochMs).last ?? 0);
    const { clock, dueMs } = draft.countdown ?? countdown;
    draft.countdown = { ...countdown, dueMs, catchingUp: true };
    draft.effects.push({ type: 'catch-up', countdown: draft.countdown, beganAtMs: now.ms - (now[clock] - dueMs) });
  } else if (lateMs >= 0) {
    // The film is awaited and then runs from showtime, so that overruns do not add up.
    if (isOpening(draft)) return;
    startShowing(draft);
    runFrom(draft, segmentOf(draft, now.ms).position, now.ms - lateMs);
  } else if (repeats(showtime) && now.epochMs < countdown.setAtMs) {
    // The wall clock has been set back, so an earlier showtime may be the next one.
    waitForNextShowing(draft);
  }
}

function startShowing(draft: Draft): void {
  if (draft.countdown?.clock === 'epochMs') draft.shownUntilMs = draft.countdown.dueMs;
  setMode(draft, 'playing');
}

/** When `startIfDue` should look again. */
export function countdownDueMs(state: PlaybackState, now: Instant): number {
  const seconds = state.countdown?.catchingUp ? null : secondsToShowtime(state, now);
  if (seconds === null) return Infinity;
  return now.ms + Math.min(isOpening(state) ? Infinity : 1000 * seconds, LOOK_EVERY_MS);
}

/** Joins the showing at the place that it has reached. One that was missed altogether uses up no film. */
export function joinLate(draft: Draft, position: ProgrammePosition | undefined): void {
  const isRepeating = repeats(showtimeOf(draft.config));
  const isOverdue =
    position && startOf(draft, position.item).to === Infinity && draft.now.ms - position.startedAtMs > EVENING_MS;
  if (position && !(isRepeating && isOverdue)) {
    Object.assign(draft, { search: undefined, retryAtMs: undefined, passes: position.passes, played: position.played });
    startShowing(draft);
    load(draft, position.item, position.startedAtMs);
  } else if (isRepeating) waitForNextShowing(draft);
  else finish(draft);
}

/** Ends the showing. If there will be another, its first film is made ready; showtimes that have passed are skipped. */
export function finish(draft: Draft): void {
  // The wall clock may have been set back during the showing.
  const shownUntilMs = Math.max(trustedShownUntilMs(draft), draft.now.epochMs - MAX_OVERRUN_MS);
  Object.assign(draft, { search: undefined, finished: true, shownUntilMs });
  if (isFailing(draft)) draft.retryAtMs = Infinity;
  setMode(draft, 'stopped');
  load(draft, draft.current);
  draft.effects.push({ type: 'finished' });
  if (!repeats(showtimeOf(draft.config))) return;
  const direction = draft.speed < 0 ? -1 : 1;
  draft.passes = 0;
  if (itemsPerShowing(draft.config) < Infinity) goTo(draft, draft.current.index + direction, direction);
  else {
    draft.programme = draft.programme.atRound(draft.programme.round + direction);
    rewind(draft);
  }
  waitForNextShowing(draft, shownUntilMs);
}

/** Readies the film that a showing would begin with: the programme's first, or with `per-showing` the one that is due. */
export function cueShowing(draft: Draft): void {
  if (itemsPerShowing(draft.config) === Infinity) rewind(draft);
  else goTo(draft, placeOf(draft) + Number(draft.finished), 1);
}

/** A showing that has had no film for hours is given up, or it would start whenever its films came back. */
export function giveUpIfOverdue(draft: Draft): void {
  const isOverdue = draft.now.epochMs - (draft.shownUntilMs ?? Infinity) > EVENING_MS;
  if (isOverdue && repeats(showtimeOf(draft.config)) && itemsPerShowing(draft.config) < Infinity)
    waitForNextShowing(draft);
}

/** The command `wait`: takes back a showing that was started, and uses up no film. */
export function backToWaiting(draft: Draft): void {
  const { countdown, now, config } = draft;
  const isRepeating = repeats(showtimeOf(config));
  if (!isRepeating && !(countdown && countdown.dueMs > now[countdown.clock])) {
    throw new RangeError('there is no showtime to wait for; set showtime or schedule, and reload');
  }
  cueShowing(draft);
  draft.shownUntilMs = now.epochMs;
  if (isRepeating) waitForNextShowing(draft);
  else if (countdown) waitUntil(draft, countdown.clock, countdown.dueMs);
}
