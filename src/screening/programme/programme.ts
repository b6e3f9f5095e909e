import { basename } from 'node:path';
import { asMediaError, MediaError } from '../../media/error.ts';
import type { Film, Source } from '../../media/film.ts';
import { titleOf } from '../../media/input/ffmpeg-input.ts';
import { type Item, type ListOptions, listSources } from '../../media/lists/list-sources.ts';
import type { Library } from '../../media/lists/listing-poller.ts';
import { isUrl, sourceName } from '../../media/source-name.ts';
import type { Clock } from '../../time/clock.ts';
import type { ScreeningConfig } from '../config.ts';
import type { FilmCache } from './film-cache.ts';
import { firstMarks, type Marks } from './in-out-marks.ts';
import { type Shuffle, withNewItems } from './shuffle.ts';

export type Direction = 1 | -1;

/** Where in the programme to start looking for an item that opens. Its identity tells a late answer from a current one. */
export interface SearchRequest {
  readonly start: number;
  readonly direction: Direction;
  /** What has just played. A shuffle plays it twice running only if nothing else opens. */
  readonly after?: Source | undefined;
}

/** An item of the programme, opened and ready to play. */
export interface OpenItem {
  /** Its place in the order of that round of the shuffle. */
  readonly index: number;
  readonly round: number;
  readonly source: Source;
  readonly title: string;
  readonly film: Film;
  /** In seconds, as far as is known. Decoding may show it to differ from what the film states. */
  readonly duration: number | undefined;
  readonly marks: Marks;
  /** The search for it went past the end of the programme. */
  readonly wraps: boolean;
}

/** Where a programme that began some time ago has got to. */
export interface ProgrammePosition {
  readonly item: OpenItem;
  /** When that item set off, by the monotonic clock. */
  readonly startedAtMs: number;
  /** Whole passes, and items, that have been played before it. */
  readonly passes: number;
  readonly played: number;
}

export interface ProgrammeOptions extends Pick<ScreeningConfig, 'start' | 'end' | 'recursive'> {
  readonly films: FilmCache;
  readonly clock: Clock;
  readonly shuffle?: Shuffle | undefined;
  /** Where the listed items come from; the built-in reel has none. */
  readonly library?: Library | undefined;
  /** A listed item whose file has gone, and which stays while it is needed. */
  readonly leftover?: Item | undefined;
  /** Leaves out pipes and live streams, which belong to the shared screening. */
  readonly seekableOnly?: boolean;
  readonly isForecast?: boolean;
  /** Not called again while an item goes on failing in the same way. */
  onFailure(error: MediaError): void;
}

/** How long an item that has failed is passed over. */
export const RETRY_MS = 10_000;

// Each item's name is worked out once, and gives way to the film's own title when that is known.
const names = new WeakMap<Item, string>();

/** The items of a screening in playing order, and the way to open them. The lists themselves never change. */
export class Programme {
  /** What the settings name, and what has been added at the end since. */
  readonly listed: readonly Item[];
  readonly queued: readonly Item[];
  /** Rises with each pass through a shuffled programme, which then has another order. */
  readonly round: number;
  readonly items: readonly Item[];
  readonly options: ProgrammeOptions;
  #failures = new Map<Source, { readonly error: MediaError; readonly atMs: number }>();
  #otherRound: Programme | undefined;

  constructor(listed: readonly Item[], options: ProgrammeOptions, queued: readonly Item[] = [], round = 0) {
    this.listed = listed;
    this.queued = queued;
    this.round = options.shuffle ? round : 0;
    this.items = [...(options.shuffle?.order(round) ?? listed), ...queued];
    this.options = options;
  }

  with({ queued = this.queued, round = this.round }: Partial<Pick<Programme, 'queued' | 'round'>>): Programme {
    const other = new Programme(this.listed, this.options, queued, round);
    other.#failures = this.#failures;
    return other;
  }

  /** With a new listing, in which an item that was there before is the same object. `kept` stays in any case. */
  relisted(items: readonly Item[], kept?: Item): Programme {
    const listed = reusing(this.listed, items);
    const leftover = kept && this.listed.includes(kept) && !listed.includes(kept) ? kept : undefined;
    if (leftover) {
      const staying = new Set(listed);
      const previous = this.listed.slice(0, this.listed.indexOf(leftover)).findLast((item) => staying.has(item));
      listed.splice(previous ? listed.indexOf(previous) + 1 : 0, 0, leftover);
    }
    const shuffle = this.options.shuffle && withNewItems(this.options.shuffle, listed, this.round);
    const other = new Programme(listed, { ...this.options, shuffle, leftover }, this.queued, this.round);
    // A film that failed may have been replaced, so it is tried at its next turn, but not reported again.
    for (const { source } of other.items) {
      const failure = this.#failures.get(source);
      if (failure) other.#failures.set(source, { ...failure, atMs: -Infinity });
    }
    return other;
  }

  atRound(round: number): Programme {
    if (round === this.round || !this.options.shuffle) return this;
    if (this.#otherRound?.round !== round) this.#otherRound = this.with({ round });
    return this.#otherRound;
  }

  /** A copy for looking ahead, whose films are not for playing, and which keeps the failures that it meets to itself. */
  forForecast(): Programme {
    const copy = new Programme(
      this.listed,
      { ...this.options, isForecast: true, onFailure() {} },
      this.queued,
      this.round,
    );
    copy.#failures = new Map(this.#failures);
    return copy;
  }

  /** A place is an index that may lie beyond either end, in another round. */
  resolve(place: number): { programme: Programme; index: number; item: Item } {
    const rounds = Math.floor(place / this.items.length);
    const [programme, index] = [this.atRound(this.round + rounds), place - rounds * this.items.length];
    return { programme, index, item: programme.items[index] as Item };
  }

  nameAt(place: number): string {
    const { item } = this.resolve(place);
    const name = names.get(item) ?? nameOf(item);
    names.set(item, name);
    return name;
  }

  /** The first item that opens, or else why the first did not. Rejects if aborted. */
  async find({ start, direction, after }: SearchRequest, signal: AbortSignal): Promise<OpenItem | MediaError> {
    let isRepeatAvoided = false;
    let firstError: MediaError | undefined;
    // The rest of this round and the whole of the next hold every item, whatever their orders.
    for (let tried = 0; tried < this.items.length * (this.options.shuffle ? 2 : 1); tried++) {
      const place = start + tried * direction;
      const { programme, index, item } = this.resolve(place);
      if (this.options.shuffle && item.source === after) {
        isRepeatAvoided = true;
        continue;
      }
      const found = await programme.#open(index, place !== index, signal);
      if (!(found instanceof MediaError)) return found;
      firstError ??= found;
    }
    return isRepeatAvoided ? this.find({ start, direction }, signal) : (firstError as MediaError);
  }

  /** Follows a showing that began at `place`, opening each film to learn its length. Undefined when it is over. */
  async locate(
    showing: { place: number; speed: number; loop: number | 'forever'; items: number; beganAtMs: number },
    secondsOf: (item: OpenItem) => number,
    signal: AbortSignal,
  ): Promise<ProgrammePosition | undefined> {
    const { start, direction } = firstItemAt(this, showing.speed);
    const nowMs = this.options.clock.now();
    let { programme, index } = this.resolve(showing.place);
    let [left, passes, played] = [(nowMs - showing.beganAtMs) / 1000, 0, 0];
    let after: Source | undefined;
    let passSeconds = index === start ? 0 : Infinity;
    while (played < showing.items && (showing.loop === 'forever' || passes < showing.loop)) {
      const item = await programme.find({ start: index, direction, after }, signal);
      if (item instanceof MediaError) return undefined;
      if (item.wraps) {
        // Every pass is as long as the one just measured, so whole ones need not be followed.
        const whole = showing.items < Infinity || passSeconds === 0 ? 0 : Math.floor(left / passSeconds);
        if (whole > 0) [left, after] = [left - whole * passSeconds, undefined];
        [passes, passSeconds, index] = [passes + 1 + whole, 0, start];
        programme = programme.atRound(item.round + whole * direction);
      } else if (secondsOf(item) > left) return { item, startedAtMs: nowMs - 1000 * left, passes, played };
      else {
        [left, passSeconds] = [left - secondsOf(item), passSeconds + secondsOf(item)];
        [played, index, after] = [played + 1, item.index + direction, item.source];
      }
    }
    return undefined;
  }

  /** Passes over a source for a while. */
  fail(source: Source, error: MediaError): void {
    const isNews = this.#failures.get(source)?.error.message !== error.message;
    this.#failures.set(source, { error, atMs: this.options.clock.now() });
    this.options.films.forget(source);
    if (isNews) this.options.onFailure(error);
  }

  /** The items that a source stands for. Rejects with a `MediaError` when none of them opens. */
  async listPlayable(
    source: Source,
    options: Pick<ListOptions, 'permit' | 'warn'>,
    signal: AbortSignal,
  ): Promise<readonly Item[]> {
    const { ffmpeg } = this.options.films.options;
    const { items, errors } = await listSources(
      [source],
      { ffmpeg, recursive: this.options.recursive, ...options },
      signal,
    );
    if (items.length === 0) throw errors[0];
    const added = new Programme(items, { ...this.options, shuffle: undefined, onFailure() {} });
    const found = await added.find({ start: 0, direction: 1 }, signal);
    if (found instanceof MediaError) throw found;
    for (const error of errors) this.options.onFailure(error);
    return items;
  }

  async #open(index: number, wraps: boolean, signal: AbortSignal): Promise<OpenItem | MediaError> {
    const { films, clock, library, seekableOnly, isForecast } = this.options;
    const item = this.items[index] as Item;
    const { source } = item;
    const failure = this.#failures.get(source);
    if (failure && clock.now() - failure.atMs < RETRY_MS) return failure.error;
    try {
      const located = item.find ? await item.find() : source;
      if (located === undefined) throw new MediaError('not-found', sourceName(source), 'no such file');
      if (typeof located === 'string') await library?.checkComplete(located);
      const film = await (isForecast ? films.peek(located, signal) : films.open(located, signal));
      if (seekableOnly && !film.seekable) throw new MediaError('unsupported', film.title, 'a live stream');
      const [title, marks] = [item.title ?? film.title, firstMarks(film, this.options)];
      names.set(item, title);
      return { index, round: this.round, source, title, film, duration: films.durationOf(film), marks, wraps };
    } catch (thrown) {
      signal.throwIfAborted();
      const error = asMediaError(thrown, sourceName(source));
      this.fail(source, error);
      return error;
    }
  }
}

/** Where a programme begins at this speed, and which way it runs. */
export function firstItemAt({ items }: Programme, speed: number): { start: number; direction: Direction } {
  return speed < 0 ? { start: items.length - 1, direction: -1 } : { start: 0, direction: 1 };
}

/** The new items, each replaced by an old one that is just like it. */
function reusing(old: readonly Item[], items: readonly Item[]): Item[] {
  const bySource = new Map<Source, Item[]>();
  for (const item of old.toReversed()) bySource.get(item.source)?.push(item) ?? bySource.set(item.source, [item]);
  return items.map((item) => {
    const twin = bySource.get(item.source)?.pop();
    return twin && twin.title === item.title ? twin : item;
  });
}

/** Viewers see this while the item opens, so it tells no more of a path or an address than its title will. */
function nameOf({ source, title }: Item): string {
  if (typeof source !== 'string') return title ?? sourceName(source);
  return title ?? (isUrl(source) ? titleOf(source) : basename(sourceName(source)));
}
