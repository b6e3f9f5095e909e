import { SAME_TIME } from '../../media/decode/timeline.ts';
import { MediaError } from '../../media/error.ts';
import type { Film } from '../../media/film.ts';
import type { TimedFrame } from '../../media/frame.ts';
import type { Clock } from '../../time/clock.ts';
import type { BackgroundTasks } from '../background-tasks.ts';
import type { Segment } from '../segment.ts';
import { FrameBuffer } from './buffer.ts';
import { type DecoderListener, DecoderRun, type Stretch } from './decoder-run.ts';
import type { FramePool } from './memory-pool.ts';

export interface BufferFillerServices {
  readonly pool: FramePool;
  readonly clock: Clock;
  readonly tasks: BackgroundTasks;
  readonly yielding: boolean;
  /** Something has happened that `fill` should see. */
  wake(): void;
  /** A decoder is being replaced, for this reason. */
  onRestart(reason: string): void;
  /** A decoder has run into the film's end, which may not be where it was said to be. */
  onEnd(film: Film, end: number): void;
  /** The film cannot be decoded, or no further. */
  onFailure(film: Film, error: MediaError): void;
}

/** The share of the buffer that lies in the direction of play. */
const LEADING_SHARE = 0.6;
/** Small frames would otherwise be decoded minutes ahead. */
const MAX_LEAD_SECONDS = 8;
const MIN_FRAMES = 4;
/** A decoder that has lost this much ground is replaced by one that starts at the playhead. */
const MAX_LOSS_SECONDS = 1.5;
/** The wait before each new try, while decoders fail without giving a new frame. */
const RETRY_MS = [0, 100, 400];
/** A GIF's last frame may last this long. A film whose frames stop sooner than this before its end is damaged. */
const MAX_LAST_FRAME_SECONDS = 6;
/** A decoder that finds no frame at all has looked at least this far back. */
const EMPTY_SECONDS = 30;

/** Keeps one film's buffer filled around the playhead. */
export class BufferFiller {
  readonly film: Film;
  readonly buffer: FrameBuffer;
  /** The time of the key frame that a fast start landed on, until the playhead has been moved there. */
  landing: number | undefined;
  /** No decoder is started before this time of the clock. */
  notBeforeMs = 0;

  readonly #services: BufferFillerServices;
  #forward: DecoderRun | undefined;
  #backward: DecoderRun | undefined;
  #end = Infinity;
  #position = 0;
  #fast = false;
  #full = false;
  #leastLag = Infinity;
  #failures = 0;

  constructor(film: Film, services: BufferFillerServices) {
    this.film = film;
    this.buffer = new FrameBuffer(services.pool, film.fps);
    this.#services = services;
  }

  get frameBytes(): number {
    return 3 * this.film.width * this.film.height;
  }

  /** Whether it is being filled for a playhead at about this position. */
  isAt(position: number): boolean {
    return Math.abs(position - this.#position) <= 1 / this.film.fps;
  }

  /** Whether it holds all that is left of a segment. */
  holdsRestOf({ from, to, speed }: Segment): boolean {
    if (speed < 0) return this.buffer.start <= from + SAME_TIME;
    return this.buffer.end + SAME_TIME >= Math.min(to, this.#end);
  }

  /** Whether a segment can set off, with this many seconds in hand or as many as there is room for. */
  isReady(segment: Segment, seconds: number): boolean {
    const { position, speed } = segment;
    if (position + SAME_TIME >= this.#end) return true;
    if (!this.buffer.covers(position)) return false;
    return this.#full || this.holdsRestOf(segment) || this.buffer.covers(position + seconds * speed);
  }

  /** Forgets everything, for a jump beyond the buffer. With `fast`, the next decoder starts at a key frame. */
  reset(fast = false): void {
    this.#stopForward();
    this.#stopBackward();
    this.buffer.clear();
    this.landing = undefined;
    this.#fast = fast;
    this.#full = false;
  }

  /** Starts, stops and draws on decoders as the segment needs, holding no more than `bytes`. */
  fill(segment: Segment, bytes: number): void {
    // One more frame is being decoded, and one that has left the buffer may still be on screen.
    const capacity = Math.max(MIN_FRAMES, Math.floor(bytes / this.frameBytes) - 2);
    const leading = Math.ceil(capacity * LEADING_SHARE);
    const ahead = segment.speed < 0 ? capacity - leading : leading;
    this.#position = segment.position;
    if (segment.motion === 'paused') {
      if (!this.#backward) this.#fillAhead(segment, ahead, capacity);
      if (this.buffer.length > 0 && !this.#forward?.busy) this.#fillBehind(segment, capacity - ahead, capacity);
    } else if (segment.speed > 0) {
      this.#stopBackward();
      this.#fillAhead(segment, ahead, capacity);
    } else {
      this.#stopForward();
      if (this.buffer.last && segment.position + SAME_TIME >= this.buffer.end) this.reset();
      this.#fillBehind(segment, leading, capacity);
    }
  }

  #fillAhead(segment: Segment, quota: number, capacity: number): void {
    const { buffer } = this;
    const { position, speed, to } = segment;
    if (this.#hasLostGround(segment)) this.reset();
    const index = buffer.indexAt(position);
    const ended = Math.max(position, buffer.end) + SAME_TIME >= this.#end;
    // A decoder that has reached the film's stated end is about to tell its real one.
    const pastMark = to !== this.film.duration && buffer.end + SAME_TIME >= to;
    const lead = (buffer.last?.time ?? position) - position;
    this.#full = buffer.length - index >= quota || lead >= MAX_LEAD_SECONDS * Math.abs(speed);
    const wanted = !ended && !pastMark && !this.#full;
    const excess = Math.min(index, buffer.length + (wanted ? 1 : 0) - capacity);
    for (let dropped = 0; dropped < excess; dropped++) buffer.dropFirst();
    if (ended || pastMark) this.#stopForward();
    if (wanted && !this.#forward && this.#mayStart()) this.#startForward(segment);
    if (wanted) this.#forward?.pull();
  }

  #hasLostGround({ position, speed }: Segment): boolean {
    const { buffer } = this;
    if (buffer.length === 0 || !this.film.seekable) return false;
    if (position + SAME_TIME < buffer.start) return true;
    const lag = (position - buffer.end) / Math.abs(speed);
    this.#leastLag = Math.max(0, Math.min(this.#leastLag, lag));
    if (lag < this.#leastLag + MAX_LOSS_SECONDS) return false;
    this.#services.onRestart(`${this.film.title}: decoding fell behind`);
    return true;
  }

  #startForward(segment: Segment): void {
    const { buffer, film } = this;
    const from = buffer.last ? (film.seekable ? buffer.last.time : buffer.end) : segment.position;
    const fast = this.#fast;
    this.#fast = false;
    this.#leastLag = Infinity;
    this.#forward = this.#decode(
      { from, fast },
      (frame) => {
        if (fast && buffer.length === 0) this.landing = frame.time;
        if (buffer.append(frame, from)) this.#failures = 0;
        // Late frames are drawn off without waiting for a turn of the event loop, which may be slow.
        if (buffer.end <= this.#position) this.#forward?.pull();
        this.#services.wake();
      },
      () => {
        this.#forward = undefined;
        this.#reachEnd(from);
      },
    );
  }

  /** A decoder that started at `from` has no more to give. */
  #reachEnd(from: number): void {
    const { buffer, film } = this;
    const { duration = 0, seekable } = film;
    const isStill = buffer.last?.time === 0;
    if (seekable && (isStill || duration - buffer.end <= MAX_LAST_FRAME_SECONDS)) buffer.extendTo(duration);
    this.#end = buffer.last ? buffer.end : from - (seekable ? EMPTY_SECONDS : 0);
    if (this.#end > 0) this.#services.onEnd(film, this.#end);
    else this.#giveUp(new MediaError('invalid-data', film.title, 'no picture could be decoded'));
  }

  /** A decoder only runs forwards, so earlier frames come a stretch at a time. */
  #fillBehind({ position, from: earliest, speed }: Segment, quota: number, capacity: number): void {
    const { buffer, film } = this;
    if (this.#backward || !film.seekable || !this.#mayStart()) return;
    if (position < buffer.start - quota / film.fps) buffer.clear();
    const index = buffer.indexAt(position);
    const room = Math.min(quota - index, Math.ceil(MAX_LEAD_SECONDS * film.fps * Math.abs(speed)) - index);
    this.#full = room < Math.max(1, index * 0.8);
    if (this.#full || buffer.start <= earliest + SAME_TIME) return;
    while (buffer.length > index + 1 && buffer.length + room > capacity) {
      this.#stopForward();
      buffer.dropLast();
    }
    const to = buffer.length > 0 ? buffer.start : position + 2 * SAME_TIME;
    this.#startBackward(Math.max(earliest, to - room / film.fps), to, room);
  }

  #startBackward(from: number, to: number, room: number): void {
    const frames: TimedFrame[] = [];
    let start = from;
    this.#backward = this.#decode(
      { from, to },
      (frame) => {
        const surplus = frames.push(frame) > room ? frames.shift() : undefined;
        if (surplus) {
          this.#services.pool.give(surplus.rgb);
          start = Infinity;
        }
        this.#backward?.pull();
      },
      () => {
        this.#backward = undefined;
        this.buffer.prepend(frames, start);
        this.buffer.extendTo(to);
        if (this.buffer.length > 0) this.#failures = 0;
        else this.#reachEnd(from);
      },
    );
    this.#backward.pull();
  }

  #decode(stretch: Stretch, frame: DecoderListener['frame'], onEnd: () => void): DecoderRun {
    const end = (): void => {
      onEnd();
      this.#services.wake();
    };
    const { pool, yielding } = this.#services;
    return new DecoderRun(this.film, { ...stretch, yielding }, pool, { frame, end, failure: this.#onFailure });
  }

  readonly #onFailure = (error: MediaError): void => {
    this.#stopForward();
    this.#stopBackward();
    const waitMs = RETRY_MS[this.#failures++];
    if (waitMs === undefined) this.#giveUp(error);
    else {
      this.notBeforeMs = this.#services.clock.now() + waitMs;
      this.#services.onRestart(error.message);
    }
    this.#services.wake();
  };

  #giveUp(error: MediaError): void {
    this.notBeforeMs = Infinity;
    this.#services.onFailure(this.film, error);
  }

  #mayStart(): boolean {
    return this.#services.clock.now() >= this.notBeforeMs;
  }

  #stopForward(): void {
    if (this.#forward) this.#services.tasks.add(this.#forward.stop());
    this.#forward = undefined;
  }

  #stopBackward(): void {
    if (this.#backward) this.#services.tasks.add(this.#backward.stop());
    this.#backward = undefined;
  }
}
