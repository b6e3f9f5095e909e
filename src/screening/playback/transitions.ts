// The small changes of state that commands, reloads and the passing of time are all made of.
import type { MediaError } from '../../media/error.ts';
import type { Source } from '../../media/film.ts';
import type { PlayState } from '../feed.ts';
import { type Direction, firstItemAt, type OpenItem, type SearchRequest } from '../programme/programme.ts';
import { within } from '../segment.ts';
import {
  type Countdown,
  type Instant,
  isFailing,
  isOpening,
  type PlaybackState,
  playheadAt,
  rangeOf,
  type Search,
  speedOf,
  startOf,
} from './state.ts';

/** Work that a change of state leaves for the engine. */
export type Effect =
  | { readonly type: 'search'; readonly request: SearchRequest }
  | { readonly type: 'catch-up'; readonly countdown: Countdown; readonly beganAtMs: number }
  | { readonly type: 'skip'; readonly source: Source; readonly error: MediaError }
  /** The playhead has jumped. With `fast`, a key frame nearby will do. */
  | { readonly type: 'cut'; readonly fast: boolean }
  | { readonly type: 'finished' };

/** A private copy of the state on its way to the next one. Its fields are replaced, and never changed in place. */
export type Draft = { -readonly [Key in keyof PlaybackState]: PlaybackState[Key] } & {
  readonly now: Instant;
  readonly effects: Effect[];
};

/** Sets the clock running or resting to match the mode, the hold and the speed. */
function anchorAt(draft: Draft, position = playheadAt(draft, draft.now.ms), atMs = draft.now.ms): void {
  draft.anchor = { position, atMs, rate: draft.mode === 'playing' && !draft.held ? speedOf(draft) : 0 };
}

export function setHeld(draft: Draft, held: boolean): void {
  if (held === draft.held) return;
  draft.held = held;
  anchorAt(draft);
}

export function setMode(draft: Draft, mode: PlayState): void {
  if (mode === draft.mode) return;
  draft.mode = mode;
  setHeld(draft, true);
}

export function setSpeed(draft: Draft, speed: number): void {
  draft.speed = speed;
  anchorAt(draft);
}

/** Goes on as if the playhead had been here at `sinceMs`, and waits for no frame. */
export function runFrom(draft: Draft, position: number, sinceMs: number): void {
  draft.held = false;
  anchorAt(draft, position, sinceMs);
}

export function jump(draft: Draft, position: number, fast = false): void {
  draft.held = true;
  anchorAt(draft, within(rangeOf(draft), position));
  draft.effects.push({ type: 'cut', fast });
}

/** For when the marks have moved. */
export function keepWithinMarks(draft: Draft): void {
  const { from, to } = rangeOf(draft);
  const position = playheadAt(draft, draft.now.ms);
  if (position < from || position > to) jump(draft, position);
}

/** Puts an item on, as if it had set off at `sinceMs`. */
export function load(draft: Draft, item: OpenItem, sinceMs = draft.now.ms): void {
  const { from, to, speed } = startOf(draft, item);
  draft.current = item;
  draft.programme = draft.programme.atRound(item.round);
  if (item.film.seekable) draft.speed = speed;
  runFrom(draft, speed < 0 ? to : from, sinceMs);
  draft.effects.push({ type: 'cut', fast: false });
}

export function beginSearch(draft: Draft, start: number, direction: Direction, resume?: Search['resume']): Search {
  const { index, source } = draft.current;
  const request = { start, direction, after: start === index + direction && !resume ? source : undefined };
  draft.effects.push({ type: 'search', request });
  return { request, awaited: false, resume };
}

/** What was opened ahead may no longer be what follows, and a programme that was failing may play now. */
export function searchAgain(draft: Draft): void {
  if (!isOpening(draft)) draft.search = undefined;
  if (isFailing(draft)) draft.retryAtMs = 0;
}

/** Leaves the present film for the first that opens from `place` on. */
export function goTo(draft: Draft, place: number, direction: Direction, resume?: Search['resume']): void {
  draft.finished = false;
  draft.search = { ...beginSearch(draft, place, direction, resume), awaited: true };
  setHeld(draft, true);
}

/** Goes back to the beginning of the first pass. */
export function rewind(draft: Draft): void {
  const { start, direction } = firstItemAt(draft.programme, speedOf(draft));
  Object.assign(draft, { passes: 0, played: 0 });
  goTo(draft, start, direction);
}
