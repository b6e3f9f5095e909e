// The hot loops of the frame path, in AssemblyScript. picture/kernel.ts loads them and gives their types.
import { ASCII, Canvas, TRUECOLOR } from './canvas';
import { paintGreedily } from './greedy';
import { scale } from './scale';
import { survey } from './survey';
import { paintTruecolor } from './truecolor';

export { copyCanvas, createCanvas, freeCanvas } from './canvas';
export { clearRules, emit, emitted } from './emit';
export { difference } from './scale';

export function allocate(bytes: usize): usize {
  const start = heap.alloc(bytes);
  memory.fill(start, 0, bytes);
  return start;
}

export function release(start: usize): void {
  heap.free(start);
}

/** Changes the cells that are worth their bytes, and stamps them. */
export function paint(canvas: Canvas, rgb: usize, width: u32, height: u32, lambda: f32, stamp: u32): void {
  survey(canvas, scale(rgb, width, height, canvas));
  if (canvas.colors === TRUECOLOR && canvas.glyphs !== ASCII) paintTruecolor(canvas, lambda, stamp);
  else paintGreedily(canvas, lambda, stamp);
}
