import type { Frame } from '../../media/frame.ts';
import { FINEST_LAMBDA, InputFrame } from '../../picture/encoder.ts';

// A black frame of this size is shown until the first real one comes.
const BLANK = { width: 16, height: 9 };
// A mean change of less than this many levels is a codec's noise, not motion.
const STILL_LEVELS = 0.03;
// This is longer than animation holds one drawing.
const SHARPEN_AFTER_MS = 400;
// Each step redraws much of the picture, so there are few.
const SHARPEN_STEP_MS = 300;
const SHARPEN_STEP = 6;

/** The frame that a broadcast is showing, and how long it has stood still. */
export class CurrentFrame {
  input = new InputFrame(BLANK);
  /** Rises whenever a frame differs at all from the one before. */
  version = 0;
  /** The usual time between frames. */
  frameMs = 40;
  #loadedAt = 0;
  #movedAt = 0;

  /** Returns whether the frame has a new size. */
  load(frame: Frame, now: number): boolean {
    const resized = frame.width !== this.input.width || frame.height !== this.input.height;
    if (resized) {
      this.input.free();
      this.input = new InputFrame(frame);
    }
    const change = this.input.load(frame, STILL_LEVELS);
    if (change > 0 || resized) this.version++;
    if (change > STILL_LEVELS || resized) this.#movedAt = now;
    this.frameMs += (Math.min(now - this.#loadedAt, 200) - this.frameMs) / 8;
    this.#loadedAt = now;
    return resized;
  }

  /** Lowers lambda in steps while the picture stands still, since it is then worth more bytes. */
  sharpen(lambda: number, now: number): number {
    const stillMs = now - this.#movedAt - SHARPEN_AFTER_MS;
    if (stillMs < 0) return lambda;
    return Math.max(FINEST_LAMBDA, lambda / SHARPEN_STEP ** Math.ceil(stillMs / SHARPEN_STEP_MS));
  }

  free(): void {
    this.input.free();
  }
}
