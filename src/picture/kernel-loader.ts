import { readFileSync } from 'node:fs';

/** An address in the kernel's memory. */
export type Pointer = number;

/** The exports of kernel/index.ts, which documents them. */
interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer };
  allocate(bytes: number): Pointer;
  release(start: Pointer): void;
  difference(a: Pointer, b: Pointer, bytes: number): number;
  createCanvas(cols: number, height: number, colors: number, glyphs: number): Pointer;
  copyCanvas(to: Pointer, from: Pointer): void;
  freeCanvas(canvas: Pointer): void;
  paint(canvas: Pointer, rgb: Pointer, width: number, height: number, lambda: number, stamp: number): void;
  clearRules(canvas: Pointer, before: number): Pointer;
  emit(canvas: Pointer, firstRow: number, endRow: number, from: number, flush: boolean, ruled: boolean): number;
  emitted(): Pointer;
}

// Node has WebAssembly, but its types come only with the browser's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernel };
};

// The same path from src/picture and from dist/picture.
const binary = readFileSync(new URL('../../dist/kernel.wasm', import.meta.url));

export const kernel: Kernel = new WebAssembly.Instance(new WebAssembly.Module(binary)).exports;

/** A window on the kernel's memory. It goes dead when the memory grows, so use it before the next call. */
export function memoryAt(start: Pointer, bytes: number): Uint8Array {
  return new Uint8Array(kernel.memory.buffer, start, bytes);
}
