// Loudness as ITU-R BS.1770 defines it, of 48 kHz stereo. It is worked with as a power: the mean square of the
// K-weighted samples, summed over both channels.
import { SAMPLE_RATE } from './pcm.ts';

export const BLOCKS_PER_SECOND = 10;
/** A block is 400 ms long, and one starts every 100 ms. */
const STEPS_PER_BLOCK = 4;
const STEP_SAMPLES = SAMPLE_RATE / BLOCKS_PER_SECOND;

// The standard's two filters: a shelf that stands for the head, and a high-pass whose numerator is 1, -2, 1.
const SHELF = { b0: 1.53512485958697, b1: -2.69169618940638, b2: 1.19839281085285 };
const SHELF_POLES = { a1: -1.69065929318241, a2: 0.73248077421585 };
const HIGH_PASS_POLES = { a1: -1.99004745483398, a2: 0.99007225036621 };
// In silence the filters would decay into denormal numbers, which are very slow. The high-pass removes this offset.
const OFFSET = 1e-10;

export const powerOf = (lufs: number): number => 10 ** ((lufs + 0.691) / 10);

const SILENCE = powerOf(-70);
/** Blocks that are 10 LU below the mean are pauses, and do not count. */
const RELATIVE_GATE = 0.1;

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The integrated loudness of a meter's blocks; undefined if there are none. */
export function integrate(blocks: readonly number[]): number | undefined {
  const gate = RELATIVE_GATE * mean(blocks);
  return blocks.length === 0 ? undefined : mean(blocks.filter((power) => power > gate));
}

export class LoudnessMeter {
  /** The power of each block so far that was not silent. */
  readonly blocks: number[] = [];
  /** Four values for each channel: two for each filter, in transposed direct form II. */
  readonly #state = new Float64Array(8);
  #steps: number[] = [];
  #sum = 0;
  #values = 0;

  /** Takes whole samples, left and right in turn. */
  add(samples: Float32Array): void {
    const state = this.#state;
    for (let at = 0; at < samples.length; at++) {
      const base = 4 * (at & 1);
      const input = (samples[at] as number) + OFFSET;
      const shelved = SHELF.b0 * input + (state[base] as number);
      state[base] = SHELF.b1 * input - SHELF_POLES.a1 * shelved + (state[base + 1] as number);
      state[base + 1] = SHELF.b2 * input - SHELF_POLES.a2 * shelved;
      const weighted = shelved + (state[base + 2] as number);
      state[base + 2] = -2 * shelved - HIGH_PASS_POLES.a1 * weighted + (state[base + 3] as number);
      state[base + 3] = shelved - HIGH_PASS_POLES.a2 * weighted;
      this.#sum += weighted * weighted;
      if (++this.#values === 2 * STEP_SAMPLES) this.#endStep();
    }
  }

  #endStep(): void {
    // One damaged value would otherwise stay in the filters for good.
    if (!Number.isFinite(this.#sum)) this.#state.fill(0);
    else this.#steps = [...this.#steps, this.#sum / STEP_SAMPLES].slice(-STEPS_PER_BLOCK);
    const power = mean(this.#steps);
    if (power > SILENCE) this.blocks.push(power);
    this.#sum = this.#values = 0;
  }
}
