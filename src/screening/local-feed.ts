import { EventEmitter } from 'node:events';
import type { Frame } from '../media/frame.ts';
import { Subtitles, type SubtitlesListener } from './current-subtitles.ts';
import type { Feed, FeedEvents, Status } from './feed.ts';
import type { Controls } from './playback/commands.ts';
import type { Machinery } from './playback/engine.ts';
import type { Mp3Stream } from './sound/mp3-stream.ts';
import { statusOf } from './status.ts';

export interface LocalFeedParts {
  readonly machinery: Machinery;
  readonly controls: Controls;
  readonly radio: Mp3Stream;
  readonly onSubtitlesFailure: SubtitlesListener['onFailure'];
  wake(): void;
}

/** A countdown that is out by more than this has been moved by the wall clock. */
const MAX_SLIP_MS = 500;

/** The feed of a screening that runs in this process. */
export class LocalFeed extends EventEmitter<FeedEvents> implements Feed {
  readonly #parts: LocalFeedParts;
  readonly #subtitles: Subtitles;
  #watchers = 0;
  #told: { readonly facts: readonly unknown[]; readonly showtimeMs: number } | undefined;

  constructor(parts: LocalFeedParts) {
    super();
    this.setMaxListeners(0);
    this.#parts = parts;
    this.#subtitles = new Subtitles({ onLoaded: parts.wake, onFailure: parts.onSubtitlesFailure });
  }

  get frame(): Frame | undefined {
    return this.#parts.machinery.projector.frame;
  }

  get watched(): boolean {
    return this.#watchers > 0;
  }

  status(): Status {
    return statusOf(this.#parts.machinery, this.#parts.controls.defaultTrack);
  }

  subtitle(track: string): string {
    const { deck, changeover } = this.#parts.machinery;
    const { film, position } = deck.passage();
    const text = this.#subtitles.text(film, track, position);
    return deck.state === 'stopped' || deck.state === 'waiting' || changeover.trouble ? '' : text;
  }

  watch(): () => void {
    let watching = true;
    this.#watchers++;
    this.#parts.wake();
    return () => {
      if (watching) this.#watchers--;
      watching = false;
      this.#parts.wake();
    };
  }

  listen(listener: (mp3: Uint8Array) => void): () => void {
    return this.#parts.radio.listen(listener);
  }

  /** Emits `change` if there is one, or if `jolted` by a control or a jump. Returns when a cue may next change. */
  review(nowMs: number, jolted: boolean): number {
    const { deck, changeover, timetable } = this.#parts.machinery;
    const { film, position, speed, motion } = deck.passage(nowMs);
    const facts = [deck.booking, deck.state, deck.duration, speed, motion, changeover.index, changeover.trouble];
    const showtimeMs = nowMs + 1000 * (timetable.startsIn ?? Number.NaN);
    const told = this.#told;
    const differs = !told || facts.some((fact, index) => fact !== told.facts[index]);
    const slipped = told !== undefined && Math.abs(showtimeMs - told.showtimeMs) > MAX_SLIP_MS;
    if (this.#subtitles.changed(film, position) || jolted || differs || slipped) {
      this.#told = { facts, showtimeMs };
      this.emit('change');
    }
    if (!this.watched || motion !== 'playing') return Infinity;
    return nowMs + 1000 * this.#subtitles.secondsToChange(position, speed);
  }
}
