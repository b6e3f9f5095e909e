import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { MediaError } from '../../media/error.ts';
import { withDefaults } from '../../media/film-options.ts';
import { paintedFilm } from '../../media/generated-film.ts';
import { type Item, listSources } from '../../media/lists/list-sources.ts';
import { builtInReel } from '../../media/reel/reel.ts';
import { sourceName } from '../../media/source-name.ts';
import type { Clock } from '../../time/clock.ts';
import type { ScreeningConfig } from '../config.ts';
import { FilmCache } from './film-cache.ts';
import { firstItemAt, type OpenItem, Programme } from './programme.ts';

export interface LoadServices {
  readonly clock: Clock;
  readonly signal: AbortSignal;
  readonly logger: Logger;
  /** Decides the shuffle where no showtime does. A screening keeps one, so that a reload keeps the order. */
  readonly seed: string;
  /** An item is left out or passed over. */
  onFailure(error: MediaError): void;
}

/** What a reload keeps of the screening that is running. */
interface PreviousLoad {
  readonly config: ScreeningConfig;
  readonly programme: Programme;
  readonly queued: readonly Item[];
}

/** Lists the sources, and opens the first that plays. Rejects with a `MediaError`, reporting no other, if none does. */
export async function loadProgramme(
  config: ScreeningConfig,
  { clock, signal, logger, seed, onFailure }: LoadServices,
  before?: PreviousLoad,
): Promise<{ programme: Programme; first: OpenItem }> {
  const { sources, film, start, end, shuffle, showtime, speed = 1 } = config;
  const warn = (warning: string): void => logger.warn(warning);
  const { items, errors } =
    sources.length > 0
      ? await listSources(sources, { ...film, warn }, signal)
      : { items: [reelOf(before)], errors: [] };
  if (items.length === 0) throw errors[0];

  // A server that is restarted in mid-programme must come to the same order.
  const order = shuffle
    ? shuffled(items, showtime && showtime.kind !== 'after' ? JSON.stringify(showtime) : seed)
    : items;
  const kept = before && isDeepStrictEqual(before.config.film, film) ? before.programme.options.films : undefined;
  const films = kept ?? new FilmCache(film, clock);
  let report = (error: MediaError): void => void errors.push(error);
  const programme = new Programme(order, { films, clock, start, end, onFailure: (error) => report(error) });
  const whole = programme.withAdded(before?.queued ?? []);
  const opening = firstItemAt(whole, speed);
  const first = await whole.find(opening.start, opening.direction, signal);
  if (first instanceof MediaError) throw first;
  report = onFailure;
  errors.forEach(onFailure);
  return { programme, first };
}

/** Gives what the settings name. A room that has nothing to play just now does not hold up changes to anything else. */
export async function reloadProgramme(
  config: ScreeningConfig,
  services: LoadServices,
  before: PreviousLoad,
): Promise<Programme> {
  const films = ({ sources, film, start, end }: ScreeningConfig): unknown => [sources, film, start, end];
  try {
    return (await loadProgramme(config, services, before)).programme;
  } catch (error) {
    if (!(error instanceof MediaError && isDeepStrictEqual(films(config), films(before.config)))) throw error;
    services.onFailure(error);
    const { items, options } = before.programme;
    return new Programme(items.slice(0, items.length - before.queued.length), options);
  }
}

/** A private screening's copy of a programme, and of the item in it that is showing. */
export function forkProgramme(
  { config, programme }: PreviousLoad,
  current: OpenItem,
): { programme: Programme; first: OpenItem } {
  const items = [...programme.items];
  let first = current;
  if (config.sources.length === 0) {
    // The reel is a simulation, which two playheads would have it start over for every frame.
    const source = builtInReel();
    items[0] = { source };
    if (first.index === 0) first = { ...first, source, film: paintedFilm(source, withDefaults(config.film).maxFps) };
  }
  return { programme: new Programme(items, { ...programme.options, seekableOnly: true, onFailure() {} }), first };
}

function reelOf(before: PreviousLoad | undefined): Item {
  return (before?.config.sources.length === 0 && before.programme.items[0]) || { source: builtInReel() };
}

/** The same seed gives the same order, and what is added to the list does not disturb the order of the rest. */
function shuffled(items: readonly Item[], seed: string): Item[] {
  const seen = new Map<string, number>();
  const drawn = items.map((item) => {
    const name = sourceName(item.source);
    const repeat = seen.get(name) ?? 0;
    seen.set(name, repeat + 1);
    return { item, lot: createHash('sha256').update(`${seed}\n${repeat}\n${name}`).digest().readUIntBE(0, 6) };
  });
  return drawn.sort((a, b) => a.lot - b.lot).map(({ item }) => item);
}
