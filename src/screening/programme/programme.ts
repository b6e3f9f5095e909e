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
export interface OpenItem {
  readonly index: number;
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
  readonly passes: number;
}

export interface ProgrammeOptions extends Pick<ScreeningConfig, 'start' | 'end'> {
  readonly films: FilmCache;
  readonly clock: Clock;
  /** Leaves out pipes and live streams, which belong to the shared screening. */
  readonly seekableOnly?: boolean;
  /** Not called again while an item goes on failing in the same way. */
  onFailure(error: MediaError): void;
}

/** How long an item that has failed is passed over. */
export const RETRY_MS = 10_000;

// Each item's name is worked out once, and gives way to the film's own title when that is known.
const names = new WeakMap<Item, string>();

/** The items of a screening in playing order, and the way to open them. The list itself never changes. */
export class Programme {
  readonly items: readonly Item[];
  readonly options: ProgrammeOptions;
  #failures = new Map<Source, { readonly error: MediaError; readonly atMs: number }>();

  constructor(items: readonly Item[], options: ProgrammeOptions) {
    this.items = items;
    this.options = options;
  }

  withAdded(items: readonly Item[]): Programme {
    const longer = new Programme([...this.items, ...items], this.options);
    longer.#failures = this.#failures;
    return longer;
  }

  nameAt(index: number): string {
    const item = this.items[index] as Item;
    const name = names.get(item) ?? nameOf(item);
    names.set(item, name);
    return name;
  }

  /** The first item that opens, from `start` on and once round; or else why the first did not. Rejects if aborted. */
  async find(start: number, direction: Direction, signal: AbortSignal): Promise<OpenItem | MediaError> {
    const { length } = this.items;
    let firstError: MediaError | undefined;
    for (let tried = 0; tried < length; tried++) {
      const place = start + tried * direction;
      const index = ((place % length) + length) % length;
      const found = await this.#open(index, place !== index, signal);
      if (!(found instanceof MediaError)) return found;
      firstError ??= found;
    }
    return firstError as MediaError;
  }

  /** Undefined when the last pass is over. It opens each film at most once, to learn how long it plays. */
  async locate(
    { loop, speed, beganAtMs }: { loop: number | 'forever'; speed: number; beganAtMs: number },
    secondsOf: (item: OpenItem) => number,
    signal: AbortSignal,
  ): Promise<ProgrammePosition | undefined> {
    const nowMs = this.options.clock.now();
    const elapsed = (nowMs - beganAtMs) / 1000;
    const { start, direction } = firstItemAt(this, speed);
    const pass: { item: OpenItem; begins: number }[] = [];
    let length = 0;
    for (let index = start; length <= elapsed && this.items[index]; ) {
      const item = await this.find(index, direction, signal);
      if (item instanceof MediaError || item.wraps) break;
      pass.push({ item, begins: length });
      length += secondsOf(item);
      index = item.index + direction;
    }
    const [passes, seconds] = [Math.floor(elapsed / length), elapsed % length];
    const found = pass.findLast(({ begins }) => begins <= seconds);
    if (!found || (loop !== 'forever' && passes >= loop)) return undefined;
    return { item: found.item, startedAtMs: nowMs - 1000 * (seconds - found.begins), passes };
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
    const found = await new Programme(items, { ...this.options, onFailure: () => {} }).find(0, 1, signal);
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
      return { index, source, title, film, duration: films.durationOf(film), marks, wraps };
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
