import { BYTES_PER_SAMPLE, SAMPLE_RATE } from './pcm.ts';

/** A downmix can exceed full scale, so it leaves ffmpeg as floats, which do not clip. */
export const FLOAT_ARGUMENTS = ['-f', 'f32le', '-ar', `${SAMPLE_RATE}`, '-ac', '2'];
export const BYTES_PER_FLOAT_SAMPLE = 2 * BYTES_PER_SAMPLE;

/** Takes channels in the usual order: left, right, centre, low frequencies, then pairs of left and right. */
function pan(channels: number): string {
  const side = (first: number): string => {
    const surrounds = Array.from({ length: Math.ceil((channels - 4 - first) / 2) }, (_, pair) => 4 + first + 2 * pair);
    return [`c${first}=c${first}`, ...[2, ...surrounds].map((channel) => `0.7071*c${channel}`)].join('+');
  };
  return `pan=stereo|${side(0)}|${side(1)}`;
}

/**
 * The filters that make stereo as ITU-R BS.775 does: the centre, where speech is, goes to both sides at -3 dB and so
 * keeps its loudness. ffmpeg's own downmix turns everything down to make room, and differs between versions.
 */
export function downmixFilters(channels = 2): string {
  // Where a file states no layout, ffmpeg drops the third of three channels, and has no guess for most counts over eight.
  if (channels === 3 || channels > 8) return `aformat=sample_fmts=flt,${pan(channels)}`;
  // Any other layout is first put in its place within 7.1, which also serves a broadcast whose layout changes.
  return `aformat=sample_fmts=flt:channel_layouts=7.1,${pan(8)}`;
}

/** Turns ffmpeg's output, which a pipe cuts anywhere, into runs of floats whose length is a multiple of `unit` samples. */
export class FloatReader {
  readonly #unitBytes: number;
  #rest: Buffer = Buffer.alloc(0);

  constructor(unit = 1) {
    this.#unitBytes = unit * BYTES_PER_FLOAT_SAMPLE;
  }

  read(chunk: Buffer): Float32Array {
    const bytes = Buffer.concat([this.#rest, chunk]);
    const whole = bytes.length - (bytes.length % this.#unitBytes);
    this.#rest = bytes.subarray(whole);
    return new Float32Array(new Uint8Array(bytes.subarray(0, whole)).buffer);
  }
}
