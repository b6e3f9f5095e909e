import { SAME_TIME } from '../../media/decode/timeline.ts';
import type { Source } from '../../media/film.ts';
import type { Item, ListOptions } from '../../media/lists/list-sources.ts';
import { safeText } from '../../terminal/safe-text.ts';
import { checkSpeed } from '../../time/speed.ts';
import type { TimeSpec } from '../../time/timecode.ts';
import { formatTime, resolveTime } from '../../time/timecode.ts';
import type { Changeover } from '../changeover.ts';
import { MAX_VOLUME, PLAYBACK_DEFAULTS } from '../config.ts';
import type { FrameScheduler } from '../frames/scheduler.ts';
import type { Marks } from '../programme/in-out-marks.ts';
import type { Transport, TransportSettings } from './player.ts';
import type { Deck } from './state.ts';

export interface ControlsParts {
  readonly deck: Deck;
  readonly changeover: Changeover;
  readonly projector: FrameScheduler;
  readonly signal: AbortSignal;
  onChange(): void;
  onAnnouncement(text: string): void;
}

/** The transport's operations: each is checked, and takes effect in the status at once. */
export class Controls implements Transport {
  /** What has been added to the programme that the settings name. */
  readonly queued: Item[] = [];
  readonly #parts: ControlsParts;
  readonly #deck: Deck;
  readonly #changeover: Changeover;
  #volume: number = PLAYBACK_DEFAULTS.volume;
  #muted = false;
  #track: string | null | undefined;

  constructor(parts: ControlsParts) {
    this.#parts = parts;
    this.#deck = parts.deck;
    this.#changeover = parts.changeover;
  }

  /** What the sound's samples are multiplied by. */
  get gain(): number {
    return this.#muted ? 0 : this.#volume / 100;
  }

  /** The track that was set, in every film that has it; otherwise the film's own default. */
  get defaultTrack(): string | null {
    const { subtitles, defaultSubtitles = null } = this.#deck.booking.film;
    return this.#track === null ? null : (subtitles.find(({ id }) => id === this.#track)?.id ?? defaultSubtitles);
  }

  settings(): TransportSettings {
    const { loop, programme, index: current } = this.#changeover;
    const { in: markIn, out: markOut } = this.#deck.marks;
    return {
      markIn,
      markOut,
      loop,
      volume: this.#volume,
      muted: this.#muted,
      programme: [...programme.names],
      current,
    };
  }

  play(): void {
    if (this.#changeover.finished) this.#changeover.rewind();
    this.#deck.setState('playing');
    this.#parts.onChange();
  }

  pause(): void {
    if (this.#deck.state !== 'stopped') this.#deck.setState('paused');
    this.#parts.onChange();
  }

  stop(): void {
    this.#deck.setState('stopped');
    this.#backToStart();
  }

  restart(): void {
    this.#backToStart();
    this.play();
  }

  seek(to: TimeSpec, { fast = false }: { fast?: boolean } = {}): void {
    const deck = this.#deck;
    if (this.#changeover.moving) {
      resolveTime(to, { fps: 1, duration: 1 });
      this.#changeover.whenLoaded(() => {
        const { film, position } = deck.passage();
        const known = to.unit !== 'percent' || deck.duration !== undefined;
        if (film.seekable && known) this.#jump(resolveTime(to, { ...film, duration: deck.duration }, position), fast);
      });
    } else this.#jump(this.#place(to), fast);
  }

  step(frames: number): void {
    if (!Number.isInteger(frames)) throw new RangeError(`${frames} is not a whole number of frames`);
    this.#needSeekable();
    this.#deck.setState('paused');
    const { film, position } = this.#deck.passage();
    const buffer = this.#parts.projector.spoolOf(film)?.buffer;
    const decoded = buffer?.covers(position) ? buffer.frame(buffer.indexAt(position) + frames) : undefined;
    this.#jump(decoded?.time ?? (Math.floor((position + SAME_TIME) * film.fps) + frames) / film.fps, false);
  }

  setSpeed(speed: number): void {
    checkSpeed(speed);
    if (speed !== 1) this.#needSeekable();
    this.#deck.setSpeed(speed);
    this.#parts.onChange();
  }

  markIn(at: TimeSpec | null): void {
    this.#mark({ ...this.#deck.marks, in: at && this.#place(at) });
  }

  markOut(at: TimeSpec | null): void {
    this.#mark({ ...this.#deck.marks, out: at && this.#place(at) });
  }

  setLoop(times: number | 'forever'): void {
    if (times !== 'forever' && !(Number.isInteger(times) && times >= 1)) {
      throw new RangeError(`${times} is not a number of times: use 1 or more, or forever`);
    }
    this.#changeover.loop = times;
    this.#changeover.passes = 0;
    this.#parts.onChange();
  }

  next(): void {
    this.#changeover.goTo(this.#changeover.index + 1, 1);
    this.#parts.onChange();
  }

  previous(): void {
    this.#changeover.goTo(this.#changeover.index - 1, -1);
    this.#parts.onChange();
  }

  async queue(source: Source, options: Pick<ListOptions, 'permit'> = {}): Promise<void> {
    const items = await this.#changeover.programme.vet(source, options, this.#parts.signal);
    this.#changeover.programme.append(items);
    this.queued.push(...items);
    this.#changeover.lookAgain();
    this.#parts.onChange();
  }

  setSubtitles(track: string | null): void {
    const ids = this.#deck.booking.film.subtitles.map(({ id }) => id);
    if (track !== null && !ids.includes(track)) {
      throw new RangeError(`no subtitle track "${safeText(track)}": this film has ${ids.join(', ') || 'none'}`);
    }
    this.#track = track;
    this.#parts.onChange();
  }

  setVolume(percent: number): void {
    if (!(percent >= 0 && percent <= MAX_VOLUME))
      throw new RangeError(`${percent} is not a volume: use 0 to ${MAX_VOLUME}`);
    this.#volume = percent;
    this.#parts.onChange();
  }

  setMuted(muted: boolean): void {
    this.#muted = muted;
    this.#parts.onChange();
  }

  announce(text: string): void {
    this.#parts.onAnnouncement(text);
  }

  #needSeekable(): void {
    if (!this.#deck.booking.film.seekable) throw new RangeError('a live stream can only be played as it comes');
  }

  /** A relative time stops at the film's ends; any other beyond them is a mistake. */
  #place(time: TimeSpec): number {
    this.#needSeekable();
    const { duration } = this.#deck;
    const { film, position } = this.#deck.passage();
    const seconds = resolveTime(time, { fps: film.fps, duration }, position);
    if (!time.relative && duration !== undefined && seconds > duration + SAME_TIME) {
      throw new RangeError(`${formatTime(seconds)} is past the end of the film, at ${formatTime(duration)}`);
    }
    return Math.max(0, Math.min(seconds, duration ?? Infinity));
  }

  #jump(position: number, fast: boolean): void {
    this.#changeover.finished = false;
    if (this.#deck.state === 'stopped') this.#deck.setState('paused');
    this.#deck.jump(position, fast);
    this.#parts.onChange();
  }

  #backToStart(): void {
    const deck = this.#deck;
    if (deck.booking.film.seekable) deck.jump(deck.opening(deck.booking).position);
    this.#parts.onChange();
  }

  #mark(marks: Marks): void {
    const [from, to] = [marks.in ?? 0, marks.out ?? this.#deck.duration ?? Infinity];
    if (to - from < 1 / this.#deck.booking.film.fps - SAME_TIME) {
      throw new RangeError(`in (${formatTime(from)}) must come before out (${formatTime(to)})`);
    }
    this.#deck.setMarks(marks);
    this.#parts.onChange();
  }
}
