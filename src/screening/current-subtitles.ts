import type { Logger } from 'pino';
import { SAME_TIME } from '../media/decode/timeline.ts';
import { asMediaError } from '../media/error.ts';
import type { Cue, Film } from '../media/film.ts';

interface LoadedTrack {
  sheet: CueSheet;
  /** The text that viewers have been told of. */
  told: string;
}

/** The subtitles of the film now showing. A track is read when somebody first asks for it. */
export class CurrentSubtitles {
  readonly #tracks = new Map<string, LoadedTrack>();
  readonly #logger: Logger;
  readonly #onLoaded: () => void;
  #film: Film | undefined;

  constructor(logger: Logger, onLoaded: () => void) {
    this.#logger = logger;
    this.#onLoaded = onLoaded;
  }

  text(film: Film | undefined, id: string, position: number): string {
    this.#follow(film);
    return (this.#tracks.get(id) ?? this.#load(id))?.sheet.textAt(position) ?? '';
  }

  inUse(film: Film | undefined, id: string): boolean {
    return film === this.#film && this.#tracks.has(id);
  }

  /** Whether any track in use reads differently than at the last call. */
  changed(film: Film | undefined, position: number): boolean {
    this.#follow(film);
    let changed = false;
    for (const track of this.#tracks.values()) {
      const text = track.sheet.textAt(position);
      changed ||= text !== track.told;
      track.told = text;
    }
    return changed;
  }

  /** Seconds of the clock until a track in use may change. */
  secondsToChange(position: number, speed: number): number {
    let seconds = Infinity;
    for (const { sheet } of this.#tracks.values()) {
      seconds = Math.min(seconds, (sheet.nextChange(position, speed) - position) / speed);
    }
    return seconds;
  }

  #follow(film: Film | undefined): void {
    if (film !== this.#film) this.#tracks.clear();
    this.#film = film;
  }

  #load(id: string): LoadedTrack | undefined {
    const source = this.#film?.subtitles.find((each) => each.id === id);
    if (!source) return undefined;
    const track = { sheet: new CueSheet([]), told: '' };
    this.#tracks.set(id, track);
    const warn = (warning: string): void => this.#logger.warn(warning);
    source.cues(warn).then(
      (cues) => {
        track.sheet = new CueSheet(cues);
        this.#onLoaded();
      },
      (error: unknown) => this.#logger.warn(asMediaError(error, `subtitles ${id}`).message),
    );
    return track;
  }
}

/** One track's cues, which may overlap and come in any order. It looks through them only when the text may change. */
class CueSheet {
  readonly #cues: readonly Cue[];
  #text = '';
  /** The text holds from `#since` up to `#until`. */
  #since = Infinity;
  #until = -Infinity;

  constructor(cues: readonly Cue[]) {
    this.#cues = cues;
  }

  textAt(position: number): string {
    const time = position + SAME_TIME;
    if (time < this.#since || time >= this.#until) this.#lookUp(time);
    return this.#text;
  }

  /** The next position at which a cue begins or ends, going from `position` at this speed. */
  nextChange(position: number, speed: number): number {
    this.textAt(position);
    return speed < 0 ? this.#since - 2 * SAME_TIME : this.#until;
  }

  #lookUp(time: number): void {
    const lines: string[] = [];
    let since = -Infinity;
    let until = Infinity;
    for (const { start, end, text } of this.#cues) {
      if (time < start) until = Math.min(until, start);
      else if (time >= end) since = Math.max(since, end);
      else {
        lines.push(text);
        since = Math.max(since, start);
        until = Math.min(until, end);
      }
    }
    this.#text = lines.join('\n');
    this.#since = since;
    this.#until = until;
  }
}
