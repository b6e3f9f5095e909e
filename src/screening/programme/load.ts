import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { MediaError } from '../../media/error.ts';
import { withDefaults } from '../../media/film-options.ts';
import { paintedFilm } from '../../media/generated-film.ts';
import type { Item } from '../../media/lists/list-sources.ts';
import { Library } from '../../media/lists/listing-poller.ts';
import { builtInReel } from '../../media/reel/reel.ts';
import type { Clock } from '../../time/clock.ts';
import type { ScreeningConfig } from '../config.ts';
import type { SavedPlayback } from '../playback/saved-state.ts';
import { FilmCache } from './film-cache.ts';
import { firstItemAt, type OpenItem, Programme } from './programme.ts';
import { shuffleOf } from './shuffle.ts';

export interface LoadServices {
  readonly clock: Clock;
  readonly signal: AbortSignal;
  readonly logger: Logger;
  /** Decides the shuffle where no showtime does. A screening keeps one, so that a reload keeps the order. */
  readonly seed: string;
  /** Where to go on after a restart. */
  readonly saved?: Pick<SavedPlayback, 'queued' | 'round' | 'source' | 'index'> | undefined;
  /** An item is left out or passed over. */
  onFailure(error: MediaError): void;
}

/** What a reload keeps of the screening that is running. */
interface PreviousLoad {
  readonly config: ScreeningConfig;
  readonly programme: Programme;
}

/** Lists the sources, and opens the first that plays. Rejects with a `MediaError`, reporting no other, if none does. */
export async function loadProgramme(
  config: ScreeningConfig,
  { clock, signal, logger, seed, saved, onFailure }: LoadServices,
  before?: PreviousLoad,
): Promise<{ programme: Programme; first: OpenItem }> {
  const { sources, film, start, end, showtime, recursive, speed = 1 } = config;
  const warn = (warning: string): void => logger.warn(warning);
  const library = sources.length > 0 ? new Library(sources, { ffmpeg: film.ffmpeg, recursive }) : undefined;
  const { items, errors } = (await library?.list(signal, warn)) ?? { items: [reelOf(before)], errors: [] };
  if (items.length === 0) throw errors[0];

  // A server that is restarted in mid-programme must come to the same order.
  const fixedSeed = showtime && showtime.kind !== 'after' ? JSON.stringify(showtime) : seed;
  const shuffle = config.shuffle ? shuffleOf(items, fixedSeed) : undefined;
  const kept = before && isDeepStrictEqual(before.config.film, film) ? before.programme.options.films : undefined;
  const films = kept ?? new FilmCache(film, clock);
  let report = (error: MediaError): void => void errors.push(error);
  const options = {
    films,
    clock,
    start,
    end,
    recursive,
    shuffle,
    library,
    onFailure: (error: MediaError) => report(error),
  };
  const { queued, round } = before?.programme ?? saved ?? {};
  const programme = new Programme(items, options, queued, round);
  const opening = firstItemAt(programme, speed);
  const first = await programme.find(saved ? { ...opening, start: placeIn(programme, saved) } : opening, signal);
  if (first instanceof MediaError) throw first;
  report = onFailure;
  errors.forEach(onFailure);
  return { programme, first };
}

/** A room that has nothing to play just now does not hold up changes to anything else. */
export async function reloadProgramme(
  config: ScreeningConfig,
  services: LoadServices,
  before: PreviousLoad,
): Promise<Programme> {
  const films = (it: ScreeningConfig): unknown => [it.sources, it.recursive, it.film, it.start, it.end];
  try {
    return (await loadProgramme(config, services, before)).programme;
  } catch (error) {
    if (!(error instanceof MediaError && isDeepStrictEqual(films(config), films(before.config)))) throw error;
    services.onFailure(error);
    return before.programme;
  }
}

/** A private screening's copy of a programme, and of the item in it that is showing. */
export function forkProgramme(
  { config, programme }: PreviousLoad,
  current: OpenItem,
): { programme: Programme; first: OpenItem } {
  const listed = [...programme.listed];
  let first = current;
  if (config.sources.length === 0) {
    // The reel is a simulation, which two playheads would have it start over for every frame.
    const source = builtInReel();
    listed[0] = { source };
    if (first.index === 0) first = { ...first, source, film: paintedFilm(source, withDefaults(config.film).maxFps) };
  }
  const options = { ...programme.options, seekableOnly: true, onFailure() {} };
  // The reel's shuffle holds the shared reel, and has nothing to reorder.
  if (config.sources.length === 0) options.shuffle = undefined;
  return { programme: new Programme(listed, options, programme.queued, programme.round), first };
}

function reelOf(before: PreviousLoad | undefined): Item {
  return (before?.config.sources.length === 0 && before.programme.listed[0]) || { source: builtInReel() };
}

/** The saved film's place. If it has gone, the film that has moved up into its place goes on instead. */
function placeIn({ items }: Programme, { source, index }: Pick<SavedPlayback, 'source' | 'index'>): number {
  const found = items[index]?.source === source ? index : items.findIndex((item) => item.source === source);
  return found >= 0 ? found : Math.min(index, items.length);
}
