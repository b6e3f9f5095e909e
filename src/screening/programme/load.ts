import { createHash, randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { MediaError } from '../../media/error.ts';
import { type Item, listSources } from '../../media/lists/list-sources.ts';
import { builtInReel } from '../../media/reel/reel.ts';
import { sourceName } from '../../media/source-name.ts';
import type { Clock } from '../../time/clock.ts';
import type { ScreeningConfig } from '../config.ts';
import { FilmCache } from './film-cache.ts';
import { type Booking, type Direction, Programme } from './programme.ts';

/** A playback whose sources have been listed, and one of them opened. */
export interface Bill {
  readonly playback: ScreeningConfig;
  readonly programme: Programme;
  readonly first: Booking;
  /** Why items were left out or passed over on the way. */
  readonly errors: readonly MediaError[];
  /** What the shuffle goes by. */
  readonly seed: string;
}

export interface BillServices {
  readonly clock: Clock;
  readonly signal: AbortSignal;
  onFailure(error: MediaError): void;
}

/** What a reload keeps of the screening that is running. */
export interface Legacy {
  readonly bill: Bill;
  readonly queued: readonly Item[];
}

/** Rejects with a `MediaError` when nothing can be played. */
export async function drawUpBill(playback: ScreeningConfig, services: BillServices, legacy?: Legacy): Promise<Bill> {
  const { clock, signal } = services;
  const { sources, film, start, end, shuffle, showtime, speed = 1 } = playback;
  const before = legacy?.bill;
  const { items, errors } =
    sources.length > 0 ? await listSources(sources, film, signal) : { items: [reelOf(before)], errors: [] };
  if (items.length === 0) throw errors[0];

  // A server that is restarted in mid-programme must come to the same order.
  const seed = showtime && showtime.kind !== 'after' ? JSON.stringify(showtime) : (before?.seed ?? randomUUID());
  const order = shuffle ? shuffled(items, seed, ({ source }) => sourceName(source)) : items;
  const sameLook = before && isDeepStrictEqual(before.playback.film, film);
  const shelf = sameLook ? before.programme.options.shelf : new FilmCache(film, clock);
  let report = (error: MediaError): void => void errors.push(error);
  const onFailure = (error: MediaError): void => report(error);
  const programme = new Programme([...order, ...(legacy?.queued ?? [])], { shelf, clock, start, end, onFailure });

  const first = await programme.find(...openingOf(programme, speed), signal);
  if (first instanceof MediaError) throw first;
  report = services.onFailure;
  return { playback, programme, first, errors, seed };
}

/** For a reload. A room that has nothing to play just now does not hold up changes to anything else. */
export async function redrawBill(playback: ScreeningConfig, services: BillServices, legacy: Legacy): Promise<Bill> {
  const films = ({ sources, film, start, end }: ScreeningConfig): unknown => [sources, film, start, end];
  try {
    return await drawUpBill(playback, services, legacy);
  } catch (error) {
    if (!(error instanceof MediaError && isDeepStrictEqual(films(playback), films(legacy.bill.playback)))) throw error;
    return { ...legacy.bill, playback, errors: [error] };
  }
}

/** Where a programme begins at this speed, and which way it runs. */
export function openingOf(programme: Programme, speed: number): [index: number, direction: Direction] {
  return speed < 0 ? [programme.items.length - 1, -1] : [0, 1];
}

function reelOf(before: Bill | undefined): Item {
  return (before?.playback.sources.length === 0 && before.programme.items[0]) || { source: builtInReel() };
}

/** The same seed gives the same order, and what is added to the list does not disturb the order of the rest. */
export function shuffled<T>(items: readonly T[], seed: string, name: (item: T) => string): T[] {
  const seen = new Map<string, number>();
  const drawn = items.map((item) => {
    const repeat = seen.get(name(item)) ?? 0;
    seen.set(name(item), repeat + 1);
    const hash = createHash('sha256').update(`${seed}\n${repeat}\n${name(item)}`);
    return { item, lot: hash.digest().readUIntBE(0, 6) };
  });
  return drawn.sort((a, b) => a.lot - b.lot).map(({ item }) => item);
}
