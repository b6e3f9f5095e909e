import { SAME_TIME } from '../../media/decode/timeline.ts';
import type { TimedFrame } from '../../media/frame.ts';
import type { FramePool } from './memory-pool.ts';

/** An unbroken run of one film's frames, in rising time. Each is on screen until the next one's time. */
export class FrameBuffer {
  readonly #frames: TimedFrame[] = [];
  readonly #pool: FramePool;
  readonly #frameSeconds: number;
  #start = Infinity;
  #knownEnd: number | undefined;

  constructor(pool: FramePool, fps: number) {
    this.#pool = pool;
    this.#frameSeconds = 1 / fps;
  }

  get length(): number {
    return this.#frames.length;
  }

  get last(): TimedFrame | undefined {
    return this.#frames.at(-1);
  }

  /** The first position that it answers for: before its first frame, where the film has nothing earlier. */
  get start(): number {
    return this.#start;
  }

  /** Where the last frame leaves the screen: after the usual time, unless more is known. */
  get end(): number {
    return this.#knownEnd ?? (this.last?.time ?? -Infinity) + this.#frameSeconds;
  }

  /** The last frame stays on screen at least until this position. */
  extendTo(position: number): void {
    if (this.last && position > this.end) this.#knownEnd = position;
  }

  covers(position: number): boolean {
    return position + SAME_TIME >= this.#start && position + SAME_TIME < this.end;
  }

  frame(index: number): TimedFrame | undefined {
    return this.#frames[index];
  }

  /** The index of the frame on screen at a position, or else of the nearest. */
  indexAt(position: number): number {
    let low = 0;
    let high = this.#frames.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.#frames[middle]?.time ?? Infinity) <= position + SAME_TIME) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Adds the next frame of a decoder that was started at `from`. One that is here already is given back. */
  append(frame: TimedFrame, from: number): boolean {
    const isNew = frame.time > (this.last?.time ?? -Infinity) + SAME_TIME;
    if (this.#frames.length === 0) this.#start = Math.min(from, frame.time);
    if (isNew) {
      this.#frames.push(frame);
      this.#knownEnd = undefined;
    } else this.#pool.give(frame.rgb);
    return isNew;
  }

  /** Adds all the frames that lie between `from` and its own first. */
  prepend(frames: readonly TimedFrame[], from: number): void {
    const limit = (this.#frames[0]?.time ?? Infinity) - SAME_TIME;
    for (const frame of frames) if (frame.time >= limit) this.#pool.give(frame.rgb);
    this.#frames.unshift(...frames.filter((frame) => frame.time < limit));
    if (this.#frames[0]) this.#start = Math.min(from, this.#frames[0].time);
  }

  dropFirst(): void {
    this.#release(this.#frames.shift());
    this.#start = this.#frames[0]?.time ?? Infinity;
  }

  dropLast(): void {
    const frame = this.#frames.pop();
    this.#release(frame);
    this.#knownEnd = this.last && frame?.time;
    if (!this.last) this.#start = Infinity;
  }

  clear(): void {
    while (this.#frames.length > 0) this.dropLast();
  }

  #release(frame: TimedFrame | undefined): void {
    if (frame) this.#pool.give(frame.rgb);
  }
}
