// Takes playback from one film of the programme to the next, which is opened ahead, and past those that fail.

import { MediaError } from '../../media/error.ts';
import type { Film } from '../../media/film.ts';
import { type Direction, type OpenItem, RETRY_MS } from '../programme/programme.ts';
import { finish, giveUpIfOverdue } from './countdown.ts';
import {
  endsAtMs,
  indexOf,
  isLastItem,
  isLastPass,
  isOpening,
  type PlaybackState,
  rangeOf,
  type Search,
  speedOf,
} from './state.ts';
import { beginSearch, type Draft, goTo, jump, load, searchAgain, setHeld, setMode, setSpeed } from './transitions.ts';

const OPEN_AHEAD_MS = 30_000;
// A film that opens later than this starts from its beginning, and not from where the clock has got to.
const MAX_LATE_MS = 250;

/** Does whatever has fallen due. */
export function advance(draft: Draft, watched: boolean): void {
  if (!isOpening(draft)) {
    if (draft.retryAtMs === undefined) followPlayhead(draft);
    else if (draft.now.ms >= draft.retryAtMs) goTo(draft, indexOf(draft), 1);
  }
  const { search } = draft;
  if (search?.awaited && search.found !== undefined) arrive(draft, search, watched);
}

/** When `advance` next has something to do by itself. */
export function advanceDueMs(state: PlaybackState, nowMs: number): number {
  if (isOpening(state)) return Infinity;
  const endMs = endsAtMs(state);
  return state.retryAtMs ?? (state.search || endMs - OPEN_AHEAD_MS <= nowMs ? endMs : endMs - OPEN_AHEAD_MS);
}

/** A decoder has run into a film's real end. A damaged film ends sooner than it says, and some do not say. */
export function learnEnd(draft: Draft, film: Film, end: number): void {
  const { current, search } = draft;
  const item = [current, search?.found].find((each) => each?.film === film);
  if (item && end <= rangeOf(draft, item).from) {
    skipFilm(draft, film, new MediaError('invalid-data', film.title, 'it ends before the place to start from'));
    return;
  }
  const duration = Math.min(end, film.duration ?? Infinity);
  if (current.film === film) draft.current = { ...current, duration };
  if (search?.found?.film === film) draft.search = { ...search, found: { ...search.found, duration } };
}

/** Passes over a film that cannot be decoded, whether it is showing or has been opened ahead. */
export function skipFilm(draft: Draft, film: Film, error: MediaError): void {
  const item = [draft.current, draft.search?.found].find((each) => each?.film === film);
  if (!item) return;
  draft.effects.push({ type: 'skip', source: item.source, error });
  if (isOpening(draft)) return;
  searchAgain(draft);
  if (item !== draft.current) return;
  leave(draft, draft.now.ms);
  setHeld(draft, true);
}

function directionOf(state: PlaybackState): Direction {
  return speedOf(state) < 0 ? -1 : 1;
}

function followPlayhead(draft: Draft): void {
  if (draft.mode !== 'playing') return;
  const { current, programme, now } = draft;
  const [endMs, direction] = [endsAtMs(draft), directionOf(draft)];
  if (draft.search?.request.direction !== direction) draft.search = undefined;
  if (now.ms >= endMs && isLastItem(draft)) runOut(draft);
  else if (now.ms >= endMs) {
    draft.played++;
    leave(draft, endMs);
  } else if (now.ms >= endMs - OPEN_AHEAD_MS && (current.film.seekable || programme.items.length > 1)) {
    // A lone pipe is not opened ahead: while it is being read, it cannot tell whether it can be played again.
    draft.search ??= beginSearch(draft, current.index + direction, direction);
  }
}

function leave(draft: Draft, endedAtMs: number): void {
  const direction = directionOf(draft);
  const start = draft.current.index + direction;
  if (!draft.programme.items[start] && isLastPass(draft)) {
    runOut(draft);
    return;
  }
  // An item that failed a while ago may open by now.
  const ahead = draft.search?.found === null ? undefined : draft.search;
  draft.search = { ...(ahead ?? beginSearch(draft, start, direction)), awaited: true, endedAtMs };
}

function arrive(draft: Draft, search: Search, watched: boolean): void {
  const { found, endedAtMs } = search;
  draft.search = undefined;
  draft.retryAtMs = found ? undefined : draft.now.ms + RETRY_MS;
  if (!found) {
    setHeld(draft, true);
    if (draft.mode === 'playing' && isLastPass(draft)) finish(draft);
    else if (draft.mode === 'playing') giveUpIfOverdue(draft);
  } else if (endedAtMs !== undefined && found.wraps && isLastPass(draft)) runOut(draft);
  else start(draft, found, search, watched);
}

/** Each film starts when the last was due to end, so that no error adds up; but viewers are not robbed of its start. */
function start(draft: Draft, item: OpenItem, { endedAtMs, resume }: Search, watched: boolean): void {
  const onTime = endedAtMs !== undefined && (!watched || draft.now.ms - endedAtMs < MAX_LATE_MS);
  if (endedAtMs !== undefined && item.wraps) draft.passes++;
  load(draft, item, onTime ? endedAtMs : draft.now.ms);
  setHeld(draft, !onTime);
  if (resume?.source === item.source && item.film.seekable) jump(draft, resume.position);
}

/** Someone who rewinds to the very beginning wants to watch from there, unless the programme is meant to run so. */
function runOut(draft: Draft): void {
  if (speedOf(draft) > 0 || (draft.config.speed ?? 1) < 0) {
    finish(draft);
    return;
  }
  searchAgain(draft);
  setMode(draft, 'paused');
  setSpeed(draft, -draft.speed);
  jump(draft, 0);
}

// Late enough to catch nearly every replacement, and early enough to open the new film in time.
const RECHECK_AHEAD_MS = 500;

/** When to ask whether the film that was opened ahead has been replaced since. */
export function recheckDueMs(state: PlaybackState): number {
  return state.search?.found?.film.isOutdated && !isOpening(state) ? endsAtMs(state) - RECHECK_AHEAD_MS : Infinity;
}
