import type { Encoder } from '../../picture/encoder.ts';
import { GLYPH_SPECS, type GlyphSet } from '../../terminal/drawing-modes.ts';

// Error rises roughly as this power of lambda, and falls as this power of the number of cells.
const LAMBDA_EXPONENT = 0.9;
const CELLS_EXPONENT = 0.13;
// What ordinary footage gives in half blocks at 160x90: a mean squared error of 12.6, which is about 37 dB.
const ORDINARY = { lambda: 42, cells: 160 * 45, error: 12.6 };

// These keep `good` between `best` and `low`, whatever the film.
const LEAST_FACTOR = 1 / 5;
const MOST_FACTOR = 5;
// Measuring takes time, and a few frames in each second tell enough.
const MEASURE_EVERY_MS = 110;
// The share of a miss that one measurement corrects. Lambda then takes about a second to double, too slowly to be seen,
// but falls at once on a cut to a harder scene, where the error is several times its aim.
const GAIN = 0.2;

/**
 * At one lambda a busy film looks worse than a dark or calm one. This finds the factor for lambda with which any film
 * has the error that ordinary footage would have. The aim follows lambda, so it never undoes a limit on load or bytes.
 */
export class ConstantQuality {
  factor = 1;
  readonly #ordinaryError: number;
  #measuredAt = -Infinity;

  constructor(cells: number, glyphs: GlyphSet) {
    const { lambdaFactor = 1 } = GLYPH_SPECS[glyphs];
    this.#ordinaryError = ORDINARY.error * (ORDINARY.cells / cells) ** CELLS_EXPONENT * lambdaFactor ** LAMBDA_EXPONENT;
  }

  /** Learns from the frame that the encoder has just painted, with `lambda` times the factor. */
  learn(lambda: number, encoder: Pick<Encoder, 'measureError'>, now: number): void {
    if (now - this.#measuredAt < MEASURE_EVERY_MS) return;
    this.#measuredAt = now;
    const error = encoder.measureError?.();
    if (error === undefined) return;
    const aim = this.#ordinaryError * (lambda / ORDINARY.lambda) ** LAMBDA_EXPONENT;
    const factor = this.factor * Math.exp(GAIN * (1 - error / aim));
    this.factor = Math.min(MOST_FACTOR, Math.max(LEAST_FACTOR, factor));
  }
}
