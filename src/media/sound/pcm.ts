// All sound is 48 kHz stereo, signed 16-bit little-endian. A sample here is one moment of both channels.
export const SAMPLE_RATE = 48_000;
export const BYTES_PER_SAMPLE = 4;
export const PCM_ARGUMENTS = ['-f', 's16le', '-ar', `${SAMPLE_RATE}`, '-ac', '2'];

/** Sound moves in blocks of one MP3 frame. */
export const BLOCK_SAMPLES = 1152;
export const BLOCK_MS = (1000 * BLOCK_SAMPLES) / SAMPLE_RATE;

/** Takes sound a block at a time, at the pace of the clock. */
export interface PcmOutlet {
  /** How long before it is due a block must be written. It may change at any time. */
  readonly leadMs: number;
  /** `dueMs` is when the picture that goes with its first sample is due, by the screening's clock. */
  write(block: Buffer, dueMs: number): void;
}

/** Scales a block in place, gliding from one gain to another so that a change makes no click. */
export function amplify(block: Buffer, from: number, to: number): void {
  if (from === 1 && to === 1) return;
  for (let at = 0; at < block.length; at += 2) {
    const value = Math.round(block.readInt16LE(at) * (from + ((to - from) * at) / block.length));
    block.writeInt16LE(Math.max(-32_768, Math.min(32_767, value)), at);
  }
}
