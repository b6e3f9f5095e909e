import type { Frame } from '../media/frame.ts';
import type { Look } from '../terminal/drawing-modes.ts';
import type { Size } from '../terminal/geometry.ts';
import { Canvas, FINEST_LAMBDA } from './canvas.ts';
import { fit } from './fit.ts';
import { KernelFrame } from './kernel-frame.ts';

/**
 * One frame at best quality, as large as fits `size`: lines of text that each end with the colours reset.
 * They are Unicode, so the cp437 set is drawn as the half blocks and shades that it stands for.
 */
export function drawStill(frame: Frame, size: Size, look: Look): string[] {
  const glyphs = look.glyphs === 'cp437' ? 'half' : look.glyphs;
  const slide = new KernelFrame(frame);
  const canvas = new Canvas(fit(frame, size, glyphs), { colors: look.colors, glyphs });
  slide.load(frame);
  canvas.paint(slide, FINEST_LAMBDA, 1);
  const decoder = new TextDecoder();
  const lines = Array.from({ length: canvas.shape.rows }, (_, row) => `${decoder.decode(canvas.emitRow(row))}\x1b[0m`);
  canvas.free();
  slide.free();
  return lines;
}
