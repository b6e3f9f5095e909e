import type { Frame } from '../../media/frame.ts';
import { FINEST_LAMBDA, InputFrame } from '../../picture/encoder.ts';

// Shown until the first frame comes.
const BLANK = { width: 16, height: 9 };
// A mean change of less than this many levels is a codec's noise, not motion.
const STILL_LEVELS = 0.03;
// Longer than animation holds a drawing.
const SHARPEN_AFTER_MS = 400;
// Each step redraws much of the picture, so there are few.
const SHARPEN_STEP_MS = 300;
const SHARPEN_STEP = 6;

/** The frame that a broadcast is showing, and how long it has stood still. */
export class CurrentFrame {
  slide = new InputFrame(BLANK);
  /** Rises whenever the slide differs at all. */
  version = 0;
  /** The usual time between frames. */
  frameMs = 40;
  #loadedAt = 0;
  #movedAt = 0;

  /** Returns whether the frame has a new size. */
  load(frame: Frame, now: number): boolean {
    const resized = frame.width !== this.slide.width || frame.height !== this.slide.height;
    if (resized) {
      this.slide.free();
      this.slide = new InputFrame(frame);
    }
    const change = this.slide.load(frame);
    if (change > 0 || resized) this.version++;
    if (change > STILL_LEVELS || resized) this.#movedAt = now;
    this.frameMs += (Math.min(now - this.#loadedAt, 200) - this.frameMs) / 8;
    this.#loadedAt = now;
    return resized;
  }

  /** A picture that stays is worth more bytes. */
  sharpen(lambda: number, now: number): number {
    const stillMs = now - this.#movedAt - SHARPEN_AFTER_MS;
    if (stillMs < 0) return lambda;
    return Math.max(FINEST_LAMBDA, lambda / SHARPEN_STEP ** Math.ceil(stillMs / SHARPEN_STEP_MS));
  }

  free(): void {
    this.slide.free();
  }
}
