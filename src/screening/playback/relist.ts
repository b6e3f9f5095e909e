// What films that come and go on disk do to a screening that is running.
import type { Item } from '../../media/lists/list-sources.ts';
import { itemsPerShowing } from '../config.ts';
import { firstItemAt, type Programme } from '../programme/programme.ts';
import { isFailing, isOpening, type PlaybackState } from './state.ts';
import { type Draft, goTo, searchAgain } from './transitions.ts';

/** A new listing of the same sources. `isOutdated` says that the present film's file has been replaced. */
export interface Relisting {
  readonly type: 'relisted';
  readonly items: readonly Item[];
  readonly isOutdated: boolean;
}

/** A search that is under way counts places in the programme as it is. */
export function canRelist(state: PlaybackState): boolean {
  return !isOpening(state) && !(state.mode === 'waiting' && state.countdown?.catchingUp);
}

/** The film that is on stays in the programme until it is over, whatever becomes of its file. */
function isShowing(state: PlaybackState): boolean {
  return state.mode !== 'waiting' && !isFailing(state);
}

/** Whether the programme holds a film that has gone from the disk, and need not any longer. */
export function hasSpentLeftover(state: PlaybackState): boolean {
  const { programme, current } = state;
  const { leftover } = programme.options;
  const isNeeded = programme.items.length === 1 || (isShowing(state) && leftover?.source === current.source);
  return leftover !== undefined && !isNeeded;
}

export function relist(draft: Draft, { items, isOutdated }: Relisting): void {
  const { programme: before, current } = draft;
  const present = before.items[current.index] ?? (before.items[0] as Item);
  const kept = before.relisted(items, present);
  const index = kept.items.indexOf(present);
  // While there is nothing else, a film that has gone keeps the place, since its folder may come back.
  const isDropped = kept.options.leftover !== undefined && kept.items.length > 1 && !isShowing(draft);
  draft.programme = isDropped ? kept.relisted(items) : kept;
  draft.current = { ...current, index };
  searchAgain(draft);
  if (isShowing(draft)) return;
  const opener =
    draft.mode === 'waiting' && !before.options.leftover ? openerOf(draft, before, current.index) : undefined;
  if (isDropped || isOutdated || (opener ?? index) !== index) {
    goTo(draft, opener ?? index, firstItemAt(draft.programme, draft.speed).direction);
  }
}

/** Where the next showing begins, if it was to begin at the start of the programme. */
function openerOf(draft: Draft, before: Programme, indexBefore: number): number | undefined {
  const { programme, speed, config, current } = draft;
  if (indexBefore !== firstItemAt(before, speed).start) return undefined;
  const { start, direction } = firstItemAt(programme, speed);
  if (itemsPerShowing(config) === Infinity) return start;
  if (programme.options.shuffle) return undefined;
  // A club that has been through its films goes on with one that is added at the end, before it starts over.
  const last = current.wraps ? programme.items.indexOf(before.resolve(indexBefore - direction).item) : -1;
  return last >= 0 && programme.items[last + direction] ? last + direction : start;
}
