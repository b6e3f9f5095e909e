import type { Frame } from '../media/frame.ts';
import { kernel, memoryAt, type Pointer } from './kernel-loader.ts';

// The kernel reads this many bytes at a time.
const SPARE_BYTES = 32;

/** A frame held in the kernel's memory, where any number of canvases can paint from it. */
export class KernelFrame {
  readonly width: number;
  readonly height: number;
  #rgb: Pointer;
  #previous: Pointer;

  /** It starts black. */
  constructor({ width, height }: Pick<Frame, 'width' | 'height'>) {
    this.width = width;
    this.height = height;
    this.#rgb = kernel.allocate(3 * width * height + SPARE_BYTES);
    this.#previous = kernel.allocate(3 * width * height + SPARE_BYTES);
  }

  get rgb(): Pointer {
    return this.#rgb;
  }

  /** Takes a frame of the slide's size, and returns how far it differs from the last, as a mean in levels. */
  load(frame: Frame): number {
    const bytes = 3 * this.width * this.height;
    [this.#rgb, this.#previous] = [this.#previous, this.#rgb];
    memoryAt(this.#rgb, bytes).set(frame.rgb.subarray(0, bytes));
    return kernel.difference(this.#rgb, this.#previous, bytes);
  }

  free(): void {
    kernel.release(this.#rgb);
    kernel.release(this.#previous);
  }
}
