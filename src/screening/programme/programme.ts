import { basename } from 'node:path';
import { asMediaError, MediaError } from '../../media/error.ts';
import type { Film, Source } from '../../media/film.ts';
import { titleOf } from '../../media/input/ffmpeg-input.ts';
import { type Item, type ListOptions, listSources } from '../../media/lists/list-sources.ts';
import { isUrl, sourceName } from '../../media/source-name.ts';
import type { Clock } from '../../time/clock.ts';
import type { ScreeningConfig } from '../config.ts';
import type { FilmCache } from './film-cache.ts';
import { firstMarks, type Marks } from './in-out-marks.ts';

export type Direction = 1 | -1;

/** An item of the programme, opened and ready to play. */
export interface Booking {
  readonly index: number;
  readonly source: Source;
  readonly title: string;
  readonly film: Film;
  readonly marks: Marks;
  /** The search for it went past the end of the programme. */
  readonly wraps: boolean;
}

export interface ProgrammeOptions extends Pick<ScreeningConfig, 'start' | 'end'> {
  readonly shelf: FilmCache;
  readonly clock: Clock;
  /** Leaves out pipes and live streams, which belong to the shared screening. */
  readonly seekableOnly?: boolean;
  /** Not called again while an item goes on failing in the same way. */
  onFailure(error: MediaError): void;
}

/** How long an item that has failed is passed over. */
export const RETRY_MS = 10_000;

/** The items of a screening in playing order, and which of them can be played. */
export class Programme {
  readonly options: ProgrammeOptions;
  readonly #items: Item[];
  readonly #names: string[];
  readonly #failures = new Map<Source, { readonly error: MediaError; readonly atMs: number }>();

  constructor(items: readonly Item[], options: ProgrammeOptions) {
    this.options = options;
    this.#items = [...items];
    this.#names = items.map(nameOf);
  }

  get items(): readonly Item[] {
    return this.#items;
  }

  get names(): readonly string[] {
    return this.#names;
  }

  /** The first item that opens, from `start` on and once round; or else why the first did not. Rejects if aborted. */
  async find(start: number, direction: Direction, signal: AbortSignal): Promise<Booking | MediaError> {
    const { length } = this.#items;
    let firstError: MediaError | undefined;
    for (let tried = 0; tried < length; tried++) {
      const place = start + tried * direction;
      const index = ((place % length) + length) % length;
      const found = await this.#book(index, place !== index, signal);
      if (!(found instanceof MediaError)) return found;
      firstError ??= found;
    }
    return firstError as MediaError;
  }

  /** Passes over a source for a while. */
  fail(source: Source, error: MediaError): void {
    const isNews = this.#failures.get(source)?.error.message !== error.message;
    this.#failures.set(source, { error, atMs: this.options.clock.now() });
    this.options.shelf.forget(source);
    if (isNews) this.options.onFailure(error);
  }

  /** The items that a source stands for. Rejects with a `MediaError` when none of them opens. */
  async vet(source: Source, options: Pick<ListOptions, 'permit'>, signal: AbortSignal): Promise<readonly Item[]> {
    const { items, errors } = await listSources([source], { ...this.options.shelf.options, ...options }, signal);
    if (items.length === 0) throw errors[0];
    const found = await new Programme(items, { ...this.options, onFailure: () => {} }).find(0, 1, signal);
    if (found instanceof MediaError) throw found;
    for (const error of errors) this.options.onFailure(error);
    return items;
  }

  append(items: readonly Item[]): void {
    this.#items.push(...items);
    this.#names.push(...items.map(nameOf));
  }

  async #book(index: number, wraps: boolean, signal: AbortSignal): Promise<Booking | MediaError> {
    const { shelf, clock, seekableOnly } = this.options;
    const { source, title } = this.#items[index] as Item;
    const failure = this.#failures.get(source);
    if (failure && clock.now() - failure.atMs < RETRY_MS) return failure.error;
    try {
      const film = await shelf.open(source, signal);
      if (seekableOnly && !film.seekable) throw new MediaError('unsupported', film.title, 'a live stream');
      const booking = { index, source, title: title ?? film.title, film, marks: firstMarks(film, this.options), wraps };
      this.#names[index] = booking.title;
      return booking;
    } catch (thrown) {
      signal.throwIfAborted();
      const error = asMediaError(thrown, sourceName(source));
      this.fail(source, error);
      return error;
    }
  }
}

/** Viewers see this while the item opens, so it tells no more of a path or an address than its title will. */
function nameOf({ source, title }: Item): string {
  if (typeof source !== 'string') return title ?? sourceName(source);
  return title ?? (isUrl(source) ? titleOf(source) : basename(sourceName(source)));
}
