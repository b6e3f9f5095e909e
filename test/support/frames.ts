import type { Frame } from '../../src/media/frame.ts';

/** Numbers from 0 to 1, the same for the same seed. */
export function random(seed: number): () => number {
  let state = seed | 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    return (Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> 0) / 2 ** 32;
  };
}

export function frameOf(width: number, height: number, color: (x: number, y: number) => number[]): Frame {
  const rgb = new Uint8ClampedArray(3 * width * height);
  for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) rgb.set(color(x, y), 3 * (y * width + x));
  return { width, height, rgb: new Uint8Array(rgb.buffer) };
}

/** Like footage: smooth colours that drift with `time`, a hard-edged box that crosses them, and some grain. */
export function scenery(width: number, height: number, time: number, grain = 0): Frame {
  const noise = random(1000 * time);
  const wave = (x: number, y: number, turn: number) =>
    120 + 90 * Math.sin((7 * x) / width + turn + time) * Math.cos((5 * y) / height + 2 * turn - time / 2);
  return frameOf(width, height, (x, y) => {
    const boxed = Math.abs(x / width - ((0.3 * time) % 1)) < 0.1 && Math.abs(y / height - 0.5) < 0.2;
    return [0, 1, 2].map((turn) => (boxed ? 250 - 100 * turn : wave(x, y, turn)) + grain * (noise() - 0.5));
  });
}

/** The plain reference for the scaler: each pixel is the mean of the area under it. */
export function areaAverage(frame: Frame, width: number, height: number): number[] {
  const overlap = (at: number, to: number, step: number) =>
    Math.max(0, Math.min(at + 1, (to + 1) * step) - Math.max(at, to * step)) / step;
  const [stepX, stepY] = [frame.width / width, frame.height / height];
  return Array.from({ length: 3 * width * height }, (_, i) => {
    const [x, y] = [Math.floor(i / 3) % width, Math.floor(i / 3 / width)];
    let mean = 0;
    for (let row = Math.floor(y * stepY); row < Math.min(frame.height, (y + 1) * stepY); row++) {
      for (let col = Math.floor(x * stepX); col < Math.min(frame.width, (x + 1) * stepX); col++) {
        mean += overlap(row, y, stepY) * overlap(col, x, stepX) * frame.rgb[3 * (row * frame.width + col) + (i % 3)];
      }
    }
    return mean;
  });
}

/** PSNR, in dB. */
export function fidelity(shown: ArrayLike<number>, wanted: readonly number[]): number {
  const error = wanted.reduce((sum, level, i) => sum + (level - shown[i]) ** 2, 0);
  return 10 * Math.log10((255 ** 2 * wanted.length) / error);
}
