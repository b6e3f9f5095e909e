// How near a screen comes to the test card, in dB. Each row of a sample is held against the closer of its frames.
import { type Area, CARD, STRIP } from './card.ts';

/** A screen read mid-draw shows two frames, so it names both. */
export interface Sample {
  readonly numbers: readonly number[];
  /** One pixel for each half cell. */
  readonly rgb: Uint8Array;
  /** The picture as the eye gets it, at the card's size. */
  readonly seen?: () => Uint8Array;
}

const ROW_BYTES = 3 * CARD.width;
// The strip and the marks, and the cells that they share with the footage.
const SIGHT_MARGIN = Math.ceil(CARD.height * STRIP) + 16;

function frameStart(number: number): number {
  return (number % CARD.frames) * CARD.height * ROW_BYTES;
}

function decibels(error: number, count: number): number {
  return 10 * Math.log10((255 ** 2 * count) / error);
}

/** For each of `to` pixels, the source pixels under it and their shares. */
function spans(from: number, to: number): { at: number; weight: number }[][] {
  const step = from / to;
  return Array.from({ length: to }, (_, i) => {
    const taps = [];
    for (let at = Math.floor(i * step); at < Math.min(from, (i + 1) * step); at++) {
      taps.push({ at, weight: (Math.min(at + 1, (i + 1) * step) - Math.max(at, i * step)) / step });
    }
    return taps;
  });
}

/** Against the exact area average of the card's frames, with the strip and the marks left out. */
export function psnr(frames: Uint8Array, { width, height }: Area, samples: readonly Sample[]): number {
  const [columns, rows] = [spans(CARD.width, width), spans(CARD.height, height)];

  function rowError(rgb: Uint8Array, y: number, number: number): number {
    const frame = frameStart(number);
    let error = 0;
    for (let at = 0; at < 3 * width; at++) {
      let mean = 0;
      for (const row of rows[y]) {
        for (const column of columns[Math.floor(at / 3)]) {
          mean += row.weight * column.weight * frames[frame + (row.at * CARD.width + column.at) * 3 + (at % 3)];
        }
      }
      error += (mean - rgb[3 * y * width + at]) ** 2;
    }
    return error;
  }

  let [error, count] = [0, 0];
  for (const { numbers, rgb } of samples) {
    for (let y = Math.ceil(height * STRIP) + 1; y < height * (1 - STRIP) - 1; y++, count += width * 3) {
      error += Math.min(...numbers.map((number) => rowError(rgb, y, number)));
    }
  }
  return decibels(error, count);
}

/** Against the card at its own size, so that the detail which cells cannot hold counts as error. */
export function sight(frames: Uint8Array, samples: readonly Omit<Sample, 'rgb'>[]): number {
  function rowError(rgb: Uint8Array, y: number, number: number): number {
    const frame = frameStart(number);
    let error = 0;
    for (let at = y * ROW_BYTES; at < (y + 1) * ROW_BYTES; at++) error += (rgb[at] - frames[frame + at]) ** 2;
    return error;
  }

  let [error, count] = [0, 0];
  for (const { numbers, seen } of samples) {
    const rgb = seen();
    for (let y = SIGHT_MARGIN; y < CARD.height - SIGHT_MARGIN; y++, count += ROW_BYTES) {
      error += Math.min(...numbers.map((number) => rowError(rgb, y, number)));
    }
  }
  return decibels(error, count);
}
