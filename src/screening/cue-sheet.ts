import { SAME_TIME } from '../media/decode/timeline.ts';
import type { Cue } from '../media/film.ts';

/** One track's cues, which may overlap and come in any order. It looks through them only when the text may change. */
export class CueSheet {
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
