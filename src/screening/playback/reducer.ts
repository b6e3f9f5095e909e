// The pure core of playback: a state and an action go in, and the next state and its effects come out.

import type { MediaError } from '../../media/error.ts';
import type { Film } from '../../media/film.ts';
import type { Item } from '../../media/lists/list-sources.ts';
import { configuredPlayback, type ScreeningConfig } from '../config.ts';
import type { OpenItem, Programme, ProgrammePosition, SearchRequest } from '../programme/programme.ts';
import { advance, learnEnd, skipFilm } from './auto-advance.ts';
import { applyCommand, type FrameTimeLookup } from './commands.ts';
import { joinLate, setCountdown, startIfDue } from './countdown.ts';
import type { PlaybackCommand } from './interface.ts';
import { type Relisting, relist } from './relist.ts';
import { reload } from './reload.ts';
import { restore, type SavedPlayback } from './saved-state.ts';
import { type Countdown, defaultTrackOf, type Instant, type PlaybackState, segmentOf } from './state.ts';
import { type Draft, type Effect, jump, load, searchAgain, setHeld, setMode } from './transitions.ts';

/** What someone wants of playback. Requests take their turn in the engine's queue. */
export type PlaybackRequest =
  | PlaybackCommand
  | { readonly type: 'append'; readonly items: readonly Item[] }
  | { readonly type: 'reload'; readonly config: ScreeningConfig; readonly programme: Programme };

/** What has happened: to the clock, in a decoder, or to an effect. It is applied at once, since requests wait for it. */
export type PlaybackEvent =
  | Relisting
  | { readonly type: 'tick'; readonly watched: boolean }
  | { readonly type: 'buffering'; readonly held: boolean }
  | { readonly type: 'key-frame-found'; readonly position: number }
  | { readonly type: 'film-ended'; readonly film: Film; readonly end: number }
  | { readonly type: 'film-failed'; readonly film: Film; readonly error: MediaError }
  | { readonly type: 'rechecked'; readonly request: SearchRequest; readonly outdated: boolean }
  | { readonly type: 'searched'; readonly request: SearchRequest; readonly found: OpenItem | null }
  | { readonly type: 'caught-up'; readonly countdown: Countdown; readonly position: ProgrammePosition | undefined };

export interface Transition {
  readonly state: PlaybackState;
  readonly effects: readonly Effect[];
}

function transition(before: PlaybackState, now: Instant, change: (draft: Draft) => void): Transition {
  const draft: Draft = { ...before, now, effects: [] };
  change(draft);
  const { now: _, effects, ...state } = draft;
  return { state, effects };
}

/** The state in which a screening opens: at the start of `first`, waiting for its showtime, or as it was `saved`. */
export function begin(
  config: ScreeningConfig,
  programme: Programme,
  first: OpenItem,
  now: Instant,
  saved?: SavedPlayback,
): Transition {
  const state: PlaybackState = {
    ...{ config, programme, current: first, search: undefined, retryAtMs: undefined },
    ...{ mode: 'playing', countdown: undefined, held: true, anchor: { position: 0, atMs: now.ms, rate: 0 } },
    ...{ marks: new Map(), passes: 0, played: 0, finished: false, shownUntilMs: undefined },
    ...{ track: undefined, audio: undefined },
    ...configuredPlayback(config),
  };
  return transition(state, now, (draft) => {
    load(draft, first);
    setHeld(draft, true);
    if (saved) restore(draft, saved);
    else setCountdown(draft);
  });
}

/** A private screening sets off from the shared one's moment, at normal speed. */
export function beginPrivate(shared: PlaybackState, programme: Programme, first: OpenItem, now: Instant): Transition {
  const config = { ...shared.config, speed: 1, loop: shared.loop, showtime: undefined, schedule: [] };
  return transition(begin(config, programme, first, now).state, now, (draft) => {
    draft.track = defaultTrackOf(shared);
    draft.audio = shared.audio;
    jump(draft, segmentOf(shared, now.ms).position);
    if (shared.mode === 'paused') setMode(draft, 'paused');
  });
}

/** Throws a `RangeError` for a command that cannot be done. The state that it is given never changes. */
export function reduce(
  state: PlaybackState,
  action: PlaybackRequest | PlaybackEvent,
  now: Instant,
  frameTime: FrameTimeLookup = () => undefined,
): Transition {
  return transition(state, now, (draft) => {
    switch (action.type) {
      case 'append':
        draft.programme = draft.programme.with({ queued: [...draft.programme.queued, ...action.items] });
        return searchAgain(draft);
      case 'reload':
        return reload(draft, action.config, action.programme);
      case 'relisted':
        return relist(draft, action);
      case 'tick':
        startIfDue(draft);
        return advance(draft, action.watched);
      case 'buffering':
        return setHeld(draft, action.held);
      case 'key-frame-found':
        return jump(draft, action.position);
      case 'film-ended':
        return learnEnd(draft, action.film, action.end);
      case 'film-failed':
        return skipFilm(draft, action.film, action.error);
      case 'rechecked':
        if (action.outdated && draft.search?.request === action.request) searchAgain(draft);
        return;
      case 'searched':
        if (draft.search?.request === action.request) draft.search = { ...draft.search, found: action.found };
        return;
      case 'caught-up':
        if (draft.mode === 'waiting' && draft.countdown === action.countdown) joinLate(draft, action.position);
        return;
      default:
        return applyCommand(draft, action, frameTime);
    }
  });
}
