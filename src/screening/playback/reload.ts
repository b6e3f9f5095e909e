// What new settings do to a screening that is running.
import { isDeepStrictEqual } from 'node:util';
import { configuredPlayback, itemsPerShowing, type ScreeningConfig, showtimeOf } from '../config.ts';
import { firstMarks } from '../programme/in-out-marks.ts';
import type { OpenItem, Programme } from '../programme/programme.ts';
import { cueShowing, setCountdown } from './countdown.ts';
import { isFailing, isOpening, placeOf, segmentOf } from './state.ts';
import { type Draft, goTo, keepWithinMarks, rewind, searchAgain, setMode, setSpeed } from './transitions.ts';

/** The queued items and the round stay. A setting that stays the same does not undo what a command has set. */
export function reload(draft: Draft, config: ScreeningConfig, programme: Programme): void {
  const before = draft.config;
  const [old, wanted] = [configuredPlayback(before), configuredPlayback(config)];
  draft.config = config;
  changeProgramme(draft, programme);
  if (wanted.speed !== old.speed) setSpeed(draft, wanted.speed);
  if (wanted.loop !== old.loop) Object.assign(draft, { loop: wanted.loop, passes: 0 });
  if (wanted.volume !== old.volume) draft.volume = wanted.volume;
  if (wanted.banner !== old.banner) draft.banner = wanted.banner;
  if (config.film.audio !== before.film.audio) draft.audio = undefined;
  const showtime = showtimeOf(config);
  if (isDeepStrictEqual(showtime, showtimeOf(before))) return;
  // A change to a schedule is about later showings, and leaves the one that is on alone.
  if (showtime?.kind === 'weekly' && showtimeOf(before) && draft.mode !== 'waiting' && !draft.finished) return;
  if (showtime?.kind !== 'weekly') draft.shownUntilMs = undefined;
  if (showtime) cueShowing(draft);
  setCountdown(draft);
}

/** The film that is showing goes on from where it is, if it is still in the programme. */
function changeProgramme(draft: Draft, listed: Programme): void {
  const { programme: before, index: indexBefore } = draft.programme.resolve(placeOf(draft));
  const programme = listed.with({ queued: before.queued, round: before.round });
  const source = before.items[indexBefore]?.source;
  const stays = programme.items[indexBefore]?.source === source;
  const index = stays ? indexBefore : programme.items.findIndex((item) => item.source === source);
  const isShowing = !isOpening(draft) && !isFailing(draft);
  draft.programme = programme;
  searchAgain(draft);

  // A room that plays a few items at a time keeps its place. Any other waits with the new programme's first film.
  const keepsPlace = itemsPerShowing(draft.config) < Infinity;
  if (index < 0 || (draft.mode === 'waiting' && !keepsPlace)) {
    if (draft.finished) setMode(draft, 'playing');
    if (keepsPlace) goTo(draft, Math.min(indexBefore, programme.items.length), 1);
    else rewind(draft);
    return;
  }
  // With other picture settings there is another cache, and the film has to be opened again.
  const kept = isShowing && programme.options.films === before.options.films && movedTo(draft, index);
  if (kept) {
    draft.current = kept;
    keepWithinMarks(draft);
  } else {
    const { position } = segmentOf(draft, draft.now.ms);
    goTo(draft, index, 1, isShowing ? { source: draft.current.source, position } : draft.search?.resume);
  }
}

/** The same open film at its new place, under the new first marks; undefined if they leave nothing of it. */
function movedTo({ current, programme }: Draft, index: number): OpenItem | undefined {
  try {
    const title = programme.items[index]?.title ?? current.film.title;
    return { ...current, index, round: programme.round, title, marks: firstMarks(current.film, programme.options) };
  } catch {
    return undefined;
  }
}
