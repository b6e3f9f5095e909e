// The hot loops of the frame path, in AssemblyScript. picture/kernel-loader.ts loads them and gives their types.
import { Canvas, TRUECOLOR } from './canvas';
import { lambdaBeforeRounding } from './deflate-cost';
import { paintGreedily } from './palette-paint';
import { findTargets } from './targets';
import { paintTruecolor } from './truecolor-paint';

export { copyCanvas, createCanvas } from './canvas';
export { setCompressed } from './deflate-cost';
export { clearRules, emit, emitted } from './emit';
export { allocate, release } from './memory';
export { pictureError } from './picture-error';
export { difference } from './scale';

/** Changes the cells that are worth their bytes, and stamps them. */
export function paint(canvas: Canvas, rgb: usize, width: u32, height: u32, lambda: f32, stamp: u32): void {
  findTargets(canvas, rgb, width, height, lambda);
  if (canvas.colors === TRUECOLOR && !canvas.letters) paintTruecolor(canvas, lambdaBeforeRounding(lambda), stamp);
  else paintGreedily(canvas, lambda, stamp);
}
