import type { Film, Source } from '../../media/film.ts';
import type { FilmOptions } from '../../media/film-options.ts';
import { openFilm } from '../../media/open-film.ts';
import type { Clock } from '../../time/clock.ts';

/** After this a source is opened anew, since the addresses behind a video page expire. */
const FRESH_MS = 300_000;
const MAX_FILMS = 64;

/** Films that were opened lately, so that a programme of short ones does not probe them on every pass. */
export class FilmCache {
  readonly options: FilmOptions;
  readonly #clock: Clock;
  readonly #films = new Map<Source, { readonly film: Film; readonly openedAtMs: number }>();
  readonly #surveyed = new WeakSet<Film>();
  readonly #ends = new WeakMap<Film, number>();

  constructor(options: FilmOptions, clock: Clock) {
    this.options = options;
    this.#clock = clock;
  }

  /** A film that is ready to play. Rejects as `openFilm` does. */
  async open(source: Source, signal: AbortSignal): Promise<Film> {
    const film = await this.#open(source, FRESH_MS, signal);
    if (!this.#surveyed.has(film)) await film.sound?.survey?.begin(signal);
    signal.throwIfAborted();
    this.#surveyed.add(film);
    return film;
  }

  /** A film of which only the title and the length are wanted, and those do not expire. */
  peek(source: Source, signal: AbortSignal): Promise<Film> {
    return this.#open(source, Infinity, signal);
  }

  async #open(source: Source, maxAgeMs: number, signal: AbortSignal): Promise<Film> {
    const kept = this.#films.get(source);
    if (kept && this.#clock.now() - kept.openedAtMs < maxAgeMs && !(await kept.film.isOutdated?.())) return kept.film;
    this.#films.delete(source);
    const film = await openFilm(source, this.options, signal);
    if (film.seekable) this.#films.set(source, { film, openedAtMs: this.#clock.now() });
    for (const oldest of this.#films.keys()) if (this.#films.size > MAX_FILMS) this.#films.delete(oldest);
    return film;
  }

  /** Remembers where decoding found a film to end, for its next turn. */
  noteEnd(film: Film, end: number): void {
    this.#ends.set(film, Math.min(end, film.duration ?? Infinity));
  }

  durationOf(film: Film): number | undefined {
    return this.#ends.get(film) ?? film.duration;
  }

  forget(source: Source): void {
    this.#films.delete(source);
  }
}
