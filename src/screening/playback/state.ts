import type { Film, Source } from '../../media/film.ts';
import type { Clock } from '../../time/clock.ts';
import type { PlayState } from '../feed.ts';
import { type Passage, within } from '../passage.ts';
import { Playhead } from '../playhead.ts';
import type { Marks } from '../programme/in-out-marks.ts';
import type { Booking } from '../programme/programme.ts';

/** A jump of the playhead. With `fast`, a key frame nearby will do. */
export interface Cut {
  readonly fast: boolean;
}

/** One film and the playhead in it: state, speed and marks. It decodes nothing and sets no timer. */
export class Deck {
  readonly #clock: Clock;
  readonly #playhead = new Playhead();
  readonly #marks = new Map<Source, Marks>();
  readonly #ends = new WeakMap<Film, number>();
  #booking: Booking;
  #state: PlayState = 'playing';
  #speed: number;
  #held = false;
  #cut: Cut | undefined;

  constructor(booking: Booking, speed: number, clock: Clock) {
    this.#booking = booking;
    this.#speed = speed;
    this.#clock = clock;
    this.load(booking);
    this.hold();
  }

  get booking(): Booking {
    return this.#booking;
  }

  get state(): PlayState {
    return this.#state;
  }

  /** A live stream sets its own pace. */
  get speed(): number {
    return this.#booking.film.seekable ? this.#speed : 1;
  }

  get marks(): Marks {
    return this.#marksOf(this.#booking);
  }

  get duration(): number | undefined {
    return this.#durationOf(this.#booking.film);
  }

  /** When the playhead runs out of the marked stretch; never, while it rests. */
  get endsAtMs(): number {
    const { from, to } = this.stretchOf(this.#booking);
    return this.#playhead.dueAt(this.speed < 0 ? from : to);
  }

  passage(nowMs = this.#clock.now()): Passage {
    const stretch = this.stretchOf(this.#booking);
    const motion = this.#state !== 'playing' ? 'paused' : this.#held ? 'held' : 'playing';
    const position = within(stretch, this.#playhead.at(nowMs));
    return { film: this.#booking.film, ...stretch, position, speed: this.speed, motion };
  }

  /** How another film would set off. One with no known end cannot be played from there in reverse. */
  opening(booking: Booking): Passage {
    const { film } = booking;
    const stretch = this.stretchOf(booking);
    const speed = !film.seekable ? 1 : stretch.to === Infinity ? Math.abs(this.#speed) : this.#speed;
    return { film, ...stretch, position: within(stretch, speed < 0 ? stretch.to : 0), speed, motion: 'held' };
  }

  /** Never less than a frame, even where a film has turned out shorter than its marks. */
  stretchOf(booking: Booking): Pick<Passage, 'from' | 'to'> {
    const marks = this.#marksOf(booking);
    const frame = 1 / booking.film.fps;
    const to = Math.max(frame, Math.min(marks.out ?? Infinity, this.#durationOf(booking.film) ?? Infinity));
    return { from: Math.min(marks.in ?? 0, to - frame), to };
  }

  /** Puts a film on, as if it had set off at `sinceMs`. */
  load(booking: Booking, sinceMs = this.#clock.now()): void {
    const { from, to, speed } = this.opening(booking);
    this.#booking = booking;
    if (booking.film.seekable) this.#speed = speed;
    this.#cut = { fast: false };
    this.runFrom(speed < 0 ? to : from, sinceMs);
  }

  /** The same film has another place in the programme, or other first marks. */
  rebook(booking: Booking): void {
    this.#booking = booking;
    this.#keepWithinMarks();
  }

  /** Goes on as if the playhead had been here at `sinceMs`, and waits for no frame. */
  runFrom(position: number, sinceMs: number): void {
    this.#held = false;
    this.#applyRate();
    this.#playhead.moveTo(position, sinceMs);
  }

  jump(position: number, fast = false): void {
    this.hold();
    this.#playhead.moveTo(within(this.stretchOf(this.#booking), position), this.#clock.now());
    this.#cut = { fast };
  }

  /** The last jump, if there has been one since the last call. */
  takeCut(): Cut | undefined {
    const cut = this.#cut;
    this.#cut = undefined;
    return cut;
  }

  /** Stops the clock until `release`, while frames are decoded. */
  hold(): void {
    this.#held = true;
    this.#applyRate();
  }

  release(): void {
    this.#held = false;
    this.#applyRate();
  }

  setState(state: PlayState): void {
    if (state === this.#state) return;
    this.#state = state;
    this.hold();
  }

  setSpeed(speed: number): void {
    this.#speed = speed;
    this.#applyRate();
  }

  setMarks(marks: Marks): void {
    this.#marks.set(this.#booking.source, marks);
    this.#keepWithinMarks();
  }

  /** A damaged film ends sooner than it says, and some do not say. */
  learnEnd(film: Film, end: number): void {
    this.#ends.set(film, Math.min(end, film.duration ?? Infinity));
  }

  #keepWithinMarks(): void {
    const { from, to } = this.stretchOf(this.#booking);
    const position = this.#playhead.at(this.#clock.now());
    if (position < from || position > to) this.jump(position);
  }

  #marksOf({ source, marks }: Booking): Marks {
    return this.#marks.get(source) ?? marks;
  }

  #durationOf(film: Film): number | undefined {
    return this.#ends.get(film) ?? film.duration;
  }

  #applyRate(): void {
    this.#playhead.setRate(this.#state === 'playing' && !this.#held ? this.speed : 0, this.#clock.now());
  }
}
