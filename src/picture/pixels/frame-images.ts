import type { Frame } from '../../media/frame.ts';
import type { ImageFile } from '../../terminal/image-protocols.ts';
import { type InputFrame, memoryAt } from '../kernel-loader.ts';
import type { ImageFormat } from './image-files.ts';

// A mean squared error below this is noise. An error too large to be noise weighs more, so that a small thing that
// moves is not lost in the mean.
const NOISE_ERROR = 0.75;
const PLAIN_ERROR = 24 ** 2;
const PLAIN_WEIGHT = 32;

const latest = new WeakMap<InputFrame, FrameImages>();
// Images are made one at a time. However many are wanted, they take one core, and leave the thread pool to others.
let queue: Promise<unknown> = Promise.resolve();

/** A copy of one frame that other threads can read, and its image files. Renditions of all sizes share them. */
export class FrameImages {
  readonly #frame: Frame;
  readonly #loads: number;
  readonly #files = new Map<ImageFormat, Promise<ImageFile>[]>();

  static of(input: InputFrame): FrameImages {
    const known = latest.get(input);
    const images = known && known.#loads === input.loads ? known : new FrameImages(input);
    latest.set(input, images);
    return images;
  }

  private constructor({ width, height, rgb, loads }: InputFrame) {
    this.#frame = { width, height, rgb: memoryAt(rgb, 3 * width * height).slice() };
    this.#loads = loads;
  }

  file(format: ImageFormat, level: number): Promise<ImageFile> {
    const byLevel = this.#files.get(format) ?? [];
    this.#files.set(format, byLevel);
    if (!byLevel[level]) {
      byLevel[level] = queue.then(() => format.encode(this.#frame, level));
      queue = byLevel[level].catch(() => {});
    }
    return byLevel[level];
  }

  /** Whether another frame of the same size differs from this one by more than a codec's noise. */
  differsFrom(other: FrameImages): boolean {
    if (other === this) return false;
    const [ours, theirs] = [this.#frame.rgb, other.#frame.rgb];
    const limit = NOISE_ERROR * ours.length;
    let error = 0;
    for (let i = 0; i < ours.length && error <= limit; i++) {
      const square = ((ours[i] as number) - (theirs[i] as number)) ** 2;
      error += square > PLAIN_ERROR ? PLAIN_WEIGHT * square : square;
    }
    return error > limit;
  }
}
