import { BYTES_PER_FLOAT_SAMPLE, FloatReader } from './downmix.ts';
import { BLOCKS_PER_SECOND, integrate, LoudnessMeter, powerOf } from './loudness.ts';
import type { LoudnessSurvey } from './loudness-survey.ts';
import { SAMPLE_RATE } from './pcm.ts';

/** Gain is worked out for each slice of 5 ms, and glides within it. */
const SLICE_SAMPLES = 240;
const SLICE_SECONDS = SLICE_SAMPLES / SAMPLE_RATE;
/** -1 dB, which leaves room for the overshoot of MP3. */
const CEILING = 0.891;
/** The share of the way back to full gain that the limiter goes in a slice. It takes many cycles of the lowest note. */
const RELEASE = SLICE_SECONDS / 0.3;

/** EBU R 128's level. A louder one would keep the limiter at work in every loud scene of a feature. */
const TARGET = powerOf(-23);
const MAX_BOOST_DB = 36;
/** A stream with no survey is judged by its last two minutes of sound. */
const WINDOW_BLOCKS = 120 * BLOCKS_PER_SECOND;
/** For its first seconds the gain may move fast, and from then on too slowly to be heard. */
const SETTLING_SECONDS = 2;
const DB_PER_SECOND = { settling: 60, settled: 0.25 };
/** A gain that is this much too high hurts the ear, and comes down as fast as at the start. */
const MAX_EXCESS_DB = 3;

/** Gives the one gain that brings a film to the target. It changes only as more becomes known of the film. */
class Normalizer {
  readonly #survey: Pick<LoudnessSurvey, 'power'>;
  readonly #meter = new LoudnessMeter();
  #heard: number | undefined;
  #gainDb: number | undefined;
  #settlingSeconds = SETTLING_SECONDS;
  #isSurveyed = false;

  constructor(survey: Pick<LoudnessSurvey, 'power'>) {
    this.#survey = survey;
  }

  /** Sees the sound before it is played, for want of a survey. */
  hear(samples: Float32Array): void {
    if (this.#survey.power !== undefined) return;
    const { blocks } = this.#meter;
    const before = blocks.length;
    this.#meter.add(samples);
    if (blocks.length === before) return;
    blocks.splice(0, blocks.length - WINDOW_BLOCKS);
    this.#heard = integrate(blocks);
  }

  /** The gain at the end of the next slice. */
  next(): number {
    const surveyed = this.#survey.power;
    const power = surveyed ?? this.#heard;
    if (power === undefined) return 1;
    // A survey that comes late replaces a guess, and one that was there from the start needs no settling.
    if (surveyed !== undefined && !this.#isSurveyed) this.#settlingSeconds = this.#gainDb === undefined ? 0 : 1;
    this.#isSurveyed = surveyed !== undefined;
    const wantedDb = Math.min(MAX_BOOST_DB, 10 * Math.log10(TARGET / power));
    const gainDb = this.#gainDb ?? wantedDb;
    const isUrgent = this.#settlingSeconds > 0 || (!this.#isSurveyed && gainDb - wantedDb > MAX_EXCESS_DB);
    const stepDb = SLICE_SECONDS * DB_PER_SECOND[isUrgent ? 'settling' : 'settled'];
    this.#settlingSeconds -= SLICE_SECONDS;
    this.#gainDb = gainDb + Math.max(-stepDb, Math.min(stepDb, wantedDb - gainDb));
    return 10 ** (this.#gainDb / 20);
  }
}

/** The greatest gain under which a slice stays below the ceiling. */
function headroomOf(slice: Float32Array): number {
  let peak = 0;
  for (const value of slice) if (Math.abs(value) > peak) peak = Math.abs(value);
  return CEILING / peak;
}

/**
 * Turns ffmpeg's floats into 16-bit samples: normalized if there is a survey, and limited so that none clips. To see a
 * peak coming it keeps one slice back. Each sample keeps its place, so the sound is not delayed against the picture.
 */
export class Leveller {
  readonly #floats = new FloatReader(SLICE_SAMPLES);
  readonly #normalizer: Normalizer | undefined;
  #held: { readonly slice: Float32Array; readonly headroom: number } | undefined;
  /** The limiter's share of the gain, and all of the gain, where the last slice ended. */
  #limit = 1;
  #gain: number | undefined;

  constructor(survey?: Pick<LoudnessSurvey, 'power'>) {
    this.#normalizer = survey && new Normalizer(survey);
  }

  process(chunk: Buffer): Buffer {
    const samples = this.#floats.read(chunk);
    const output = new Int16Array(samples.length);
    let written = 0;
    this.#normalizer?.hear(samples);
    for (let at = 0; at < samples.length; at += 2 * SLICE_SAMPLES) {
      const slice = samples.subarray(at, at + 2 * SLICE_SAMPLES);
      const [held, headroom] = [this.#held, headroomOf(slice)];
      this.#held = { slice, headroom };
      if (!held) continue;
      const wanted = this.#normalizer?.next() ?? 1;
      this.#limit = Math.min(this.#limit + RELEASE * (1 - this.#limit), Math.min(held.headroom, headroom) / wanted);
      const to = wanted * this.#limit;
      const from = this.#gain ?? to;
      for (let index = 0; index < slice.length; index++) {
        const gain = from + ((to - from) * (index >> 1)) / SLICE_SAMPLES;
        output[written++] = Math.round(32_768 * gain * (held.slice[index] as number));
      }
      this.#gain = to;
    }
    return Buffer.from(output.buffer, 0, 2 * written);
  }

  /** Gives what was kept back, and under a slice of silence after it. */
  end(): Buffer {
    return this.process(Buffer.alloc(2 * SLICE_SAMPLES * BYTES_PER_FLOAT_SAMPLE));
  }
}
