import { readFileSync } from 'node:fs';
import type { Frame } from '../media/frame.ts';

/** An address in the kernel's memory. */
export type Pointer = number;

/** The exports of kernel/index.ts, which documents them. */
interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer };
  allocate(bytes: number): Pointer;
  release(start: Pointer): void;
  difference(a: Pointer, b: Pointer, bytes: number, enough: number): number;
  createCanvas(cols: number, height: number, colors: number, ...glyphSet: (number | boolean)[]): Pointer;
  copyCanvas(to: Pointer, from: Pointer): Pointer;
  setCompressed(compressed: boolean): void;
  paint(canvas: Pointer, rgb: Pointer, width: number, height: number, lambda: number, stamp: number): void;
  pictureError(canvas: Pointer): number;
  clearRules(canvas: Pointer, before: number): Pointer;
  emit(canvas: Pointer, firstRow: number, endRow: number, from: number, flush: boolean, ruled: boolean): number;
  emitted(): Pointer;
}

// Node has WebAssembly, but its types come only with the browser's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernel };
};

// This is the same path from src/picture and from dist/picture.
const binary = readFileSync(new URL('../../dist/kernel.wasm', import.meta.url));

export const kernel: Kernel = new WebAssembly.Instance(new WebAssembly.Module(binary)).exports;

/** A window on the kernel's memory. It goes dead when the memory grows, so use it before the next call. */
export function memoryAt(start: Pointer, bytes: number): Uint8Array {
  return new Uint8Array(kernel.memory.buffer, start, bytes);
}

/** A frame held in the kernel's memory, where any number of encoders can paint from it. It starts black. */
export class InputFrame {
  readonly width: number;
  readonly height: number;
  rgb: Pointer;
  /** How many frames it has taken. */
  loads = 0;
  #previous: Pointer;

  constructor({ width, height }: Pick<Frame, 'width' | 'height'>) {
    this.width = width;
    this.height = height;
    this.rgb = kernel.allocate(3 * width * height);
    this.#previous = kernel.allocate(3 * width * height);
  }

  /** Takes a frame of the same size, and returns how far it differs from the last, as a mean in levels, up to `enough`. */
  load(frame: Frame, enough = Infinity): number {
    const bytes = 3 * this.width * this.height;
    this.loads++;
    [this.rgb, this.#previous] = [this.#previous, this.rgb];
    memoryAt(this.rgb, bytes).set(frame.rgb.subarray(0, bytes));
    return kernel.difference(this.rgb, this.#previous, bytes, enough);
  }

  free(): void {
    kernel.release(this.rgb);
    kernel.release(this.#previous);
  }
}
