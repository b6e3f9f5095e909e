import type { ByteReader } from '../../media/decode/byte-reader.ts';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import { type Frame, FramePair, MAX_FRAME } from '../../media/frame.ts';
import type { H264Format, H264Packet } from './encoder.ts';
import { FfmpegPipe } from './ffmpeg-pipe.ts';
import { FLV_HEADER, packTag } from './flv.ts';

// A packet may claim any size. H.264 pads a picture to whole blocks, and ffmpeg its rows, so there is a margin.
const MAX_PIXELS = 2 * MAX_FRAME.width * MAX_FRAME.height;
// FLV wants times that rise. Nothing goes by them.
const FRAME_MS = 40;
// While frames wait behind it, one is shown only this often.
const CATCH_UP_MS = 100;
// The lag is an average over about two seconds, in which a codec's start counts for little.
const LAG = { smoothing: 0.02, mostMs: 400 };

export interface H264DecoderEvents {
  /** The frame's memory is good until the next call. */
  onFrame(frame: Frame): void;
  onFailure(cause: string): void;
}

/** Turns the packets of one format back into frames, starting from a key frame. */
export class H264Decoder {
  readonly format: H264Format;
  /** How much later coding and decoding make a frame. */
  lagMs = 0;
  readonly #pipe: FfmpegPipe;
  readonly #waiting: { readonly sinceMs: number; readonly codingMs: number; readonly hidden: boolean }[] = [];
  #written = 0;
  #runningSinceMs: number | undefined;

  constructor(ffmpeg: Ffmpeg, format: H264Format, { onFrame, onFailure }: H264DecoderEvents) {
    const scale = `scale=${format.width}:${format.height}:in_range=pc:flags=area+accurate_rnd+full_chroma_int`;
    this.format = format;
    this.#pipe = new FfmpegPipe(ffmpeg, {
      input: ['-f', 'flv', '-flags', 'low_delay', '-max_pixels', `${MAX_PIXELS}`],
      output: ['-vf', `${scale},format=rgb24`, '-f', 'rawvideo'],
      read: (reader) => this.#read(reader, onFrame),
      onFailure,
    });
    this.#pipe.write(
      Buffer.concat([FLV_HEADER, packTag({ kind: 'config', bytes: Buffer.from(format.config, 'base64') }, 0)]),
    );
  }

  /** It has given a frame, so the time that it takes is no longer that of starting. */
  get running(): boolean {
    return this.#runningSinceMs !== undefined;
  }

  /** How long the oldest packet has waited. */
  get delayMs(): number {
    const [oldest] = this.#waiting;
    return oldest ? performance.now() - Math.max(oldest.sinceMs, this.#runningSinceMs ?? 0) : 0;
  }

  /** A hidden packet is decoded only for the sake of those that follow. */
  write({ format, bytes, codingMs = 0 }: H264Packet, hidden = false): void {
    this.#waiting.push({ sinceMs: performance.now(), codingMs, hidden });
    this.#pipe.write(packTag({ kind: format ? 'key' : 'delta', bytes }, FRAME_MS * this.#written++));
  }

  close(): void {
    this.#pipe.stop();
  }

  async #read(reader: ByteReader, onFrame: H264DecoderEvents['onFrame']): Promise<void> {
    const pair = new FramePair();
    let shownAtMs = -Infinity;
    for (;;) {
      const frame = pair.spare(this.format.width, this.format.height);
      if (!(await reader.read(frame.rgb)) || this.#pipe.stopped) return;
      const nowMs = performance.now();
      this.#runningSinceMs ??= nowMs;
      const { sinceMs = nowMs, codingMs = 0, hidden } = this.#waiting.shift() ?? {};
      if (!hidden) this.lagMs += LAG.smoothing * (Math.min(codingMs + nowMs - sinceMs, LAG.mostMs) - this.lagMs);
      if (hidden || (this.#waiting.length > 1 && nowMs - shownAtMs < CATCH_UP_MS)) continue;
      shownAtMs = nowMs;
      pair.swap();
      onFrame(frame);
    }
  }
}
