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
import type { Shuffle } from './shuffle.ts';

export type Direction = 1 | -1;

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

export interface ProgrammeOptions extends Pick<ScreeningConfig, 'start' | 'end'> {
  readonly films: FilmCache;
  readonly clock: Clock;
  readonly shuffle?: Shuffle | undefined;
  /** Leaves out pipes and live streams, which belong to the shared screening. */
  readonly seekableOnly?: boolean;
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
    this.items = [...(options.shuffle?.(round) ?? listed), ...queued];
    this.options = options;
  }

  with({ queued = this.queued, round = this.round }: Partial<Pick<Programme, 'queued' | 'round'>>): Programme {
    const other = new Programme(this.listed, this.options, queued, round);
    other.#failures = this.#failures;
    return other;
  }

  atRound(round: number): Programme {
    if (round === this.round || !this.options.shuffle) return this;
    if (this.#otherRound?.round !== round) this.#otherRound = this.with({ round });
    return this.#otherRound;
  }

  /** A copy for looking ahead, which keeps the failures that it meets to itself. */
  withoutReports(): Programme {
    const copy = new Programme(this.listed, { ...this.options, onFailure() {} }, this.queued, this.round);
    copy.#failures = new Map(this.#failures);
    return copy;
  }

  /** A place is an index that may lie beyond either end, in another round. */
  resolve(place: number): { programme: Programme; index: number } {
    const rounds = Math.floor(place / this.items.length);
    return { programme: this.atRound(this.round + rounds), index: place - rounds * this.items.length };
  }

  nameAt(place: number): string {
    const { programme, index } = this.resolve(place);
    const item = programme.items[index] as Item;
    const name = names.get(item) ?? nameOf(item);
    names.set(item, name);
    return name;
  }

  /** The first item that opens, from the place `start` on; or else why the first did not. Rejects if aborted. */
  async find(start: number, direction: Direction, signal: AbortSignal): Promise<OpenItem | MediaError> {
    let firstError: MediaError | undefined;
    // The rest of this round and the whole of the next hold every item, whatever their orders.
    for (let tried = 0; tried < this.items.length * (this.options.shuffle ? 2 : 1); tried++) {
      const place = start + tried * direction;
      const { programme, index } = this.resolve(place);
      const found = await programme.#open(index, place !== index, signal);
      if (!(found instanceof MediaError)) return found;
      firstError ??= found;
    }
    return firstError as MediaError;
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
    let passSeconds = index === start ? 0 : Infinity;
    while (played < showing.items && (showing.loop === 'forever' || passes < showing.loop)) {
      const item = await programme.find(index, direction, signal);
      if (item instanceof MediaError) return undefined;
      if (item.wraps) {
        // Every pass is as long as the one just measured, so whole ones need not be followed.
        const whole = showing.items < Infinity || passSeconds === 0 ? 0 : Math.floor(left / passSeconds);
        if (whole > 0) left -= whole * passSeconds;
        [passes, passSeconds, index] = [passes + 1 + whole, 0, start];
        programme = programme.atRound(item.round + whole * direction);
      } else if (secondsOf(item) > left) return { item, startedAtMs: nowMs - 1000 * left, passes, played };
      else {
        [left, passSeconds] = [left - secondsOf(item), passSeconds + secondsOf(item)];
        [played, index] = [played + 1, item.index + direction];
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
    const { items, errors } = await listSources([source], { ...this.options.films.options, ...options }, signal);
    if (items.length === 0) throw errors[0];
    const found = await new Programme(items, { ...this.options, shuffle: undefined, onFailure() {} }).find(
      0,
      1,
      signal,
    );
    if (found instanceof MediaError) throw found;
    for (const error of errors) this.options.onFailure(error);
    return items;
  }

  async #open(index: number, wraps: boolean, signal: AbortSignal): Promise<OpenItem | MediaError> {
    const { films, clock, seekableOnly } = this.options;
    const item = this.items[index] as Item;
    const { source } = item;
    const failure = this.#failures.get(source);
    if (failure && clock.now() - failure.atMs < RETRY_MS) return failure.error;
    try {
      const film = await films.open(source, signal);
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

/** Viewers see this while the item opens, so it tells no more of a path or an address than its title will. */
function nameOf({ source, title }: Item): string {
  if (typeof source !== 'string') return title ?? sourceName(source);
  return title ?? (isUrl(source) ? titleOf(source) : basename(sourceName(source)));
}
