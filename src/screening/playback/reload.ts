// What new settings do to a screening that is running.
import { isDeepStrictEqual } from 'node:util';
import { PLAYBACK_DEFAULTS, type ScreeningConfig } from '../config.ts';
import { firstMarks } from '../programme/in-out-marks.ts';
import type { OpenItem, Programme } from '../programme/programme.ts';
import { setCountdown } from './countdown.ts';
import { indexOf, isFailing, isOpening, segmentOf } from './state.ts';
import { type Draft, goTo, keepWithinMarks, rewind, searchAgain, setMode, setSpeed } from './transitions.ts';

/** `listed` holds only what the settings name. A setting that stays the same does not undo what a command has set. */
export function reload(draft: Draft, config: ScreeningConfig, listed: Programme): void {
  const before = draft.config;
  draft.config = config;
  changeProgramme(draft, listed.withAdded(draft.queued));
  if (config.speed !== before.speed) setSpeed(draft, config.speed ?? PLAYBACK_DEFAULTS.speed);
  if (config.loop !== before.loop) Object.assign(draft, { loop: config.loop ?? PLAYBACK_DEFAULTS.loop, passes: 0 });
  if (config.volume !== before.volume) draft.volume = config.volume ?? PLAYBACK_DEFAULTS.volume;
  if (isDeepStrictEqual(config.showtime, before.showtime)) return;
  if (config.showtime) rewind(draft);
  setCountdown(draft);
}

/** The film that is showing goes on from where it is, if it is still in the programme. */
function changeProgramme(draft: Draft, programme: Programme): void {
  const [before, indexBefore] = [draft.programme, indexOf(draft)];
  const source = before.items[indexBefore]?.source;
  const stays = programme.items[indexBefore]?.source === source;
  const index = stays ? indexBefore : programme.items.findIndex((item) => item.source === source);
  const isShowing = !isOpening(draft) && !isFailing(draft);
  draft.programme = programme;
  searchAgain(draft);

  // Before showtime nothing is showing, and the new programme's first film is the one to wait with.
  if (index < 0 || draft.mode === 'waiting') {
    if (draft.finished) setMode(draft, 'playing');
    rewind(draft);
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
    return { ...current, index, title, marks: firstMarks(current.film, programme.options) };
  } catch {
    return undefined;
  }
}
