// The frames of a room's MP3: MPEG-1 layer III, 48 kHz joint stereo, with no checksum and no bit reservoir.
import { BLOCK_SAMPLES, SAMPLE_RATE } from './pcm.ts';

export const MP3_BIT_RATE = 128_000;
/** At this bit rate and sample rate no frame is padded, so all are the same size. */
export const MP3_FRAME_BYTES = (BLOCK_SAMPLES * MP3_BIT_RATE) / 8 / SAMPLE_RATE;

// header (32 bits) | reservoir and sharing (20) | for each of two granules and two channels, 59 bits, of which the
// first 12 give the length of its samples.
const LENGTH_BITS = [52, 111, 170, 229];

export const SILENT_FRAME: Uint8Array = Buffer.concat([Uint8Array.of(0xff, 0xfb, 0x94, 0x64)], MP3_FRAME_BYTES);

export function framesOf(mp3: Uint8Array): Uint8Array[] {
  const length = Math.ceil(mp3.length / MP3_FRAME_BYTES);
  return Array.from({ length }, (_, index) => mp3.subarray(index * MP3_FRAME_BYTES, (index + 1) * MP3_FRAME_BYTES));
}

/** Whether the encoder found nothing audible to put in a frame. */
export function isSilent(frame: Uint8Array): boolean {
  return LENGTH_BITS.every((bit) => {
    const [first = 0, second = 0, third = 0] = frame.subarray(bit >> 3);
    return ((((first << 16) | (second << 8) | third) >> (12 - (bit & 7))) & 0xfff) === 0;
  });
}
