import type { Logger } from 'pino';
import type { ByteReader } from '../../media/decode/byte-reader.ts';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import type { Frame } from '../../media/frame.ts';
import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import type { PictureSink } from '../publisher.ts';
import { FfmpegPipe } from './ffmpeg-pipe.ts';
import { readTags } from './flv.ts';

/** What a decoder must know before it starts. */
export interface H264Format {
  readonly width: number;
  readonly height: number;
  /** H.264's parameter sets, in base64. */
  readonly config: string;
}

/** One frame of H.264. */
export interface H264Packet {
  /** Only a key frame has it, and needs no frame before it. */
  readonly format?: H264Format | undefined;
  readonly bytes: Uint8Array;
  /** How long it took to code. An older origin does not say. */
  readonly codingMs?: number | undefined;
}

// An edge that has skipped waits at most this many frames for a key frame.
const KEY_INTERVAL = 25;
// With sound and headers, a room stays under 4 Mbit/s. x264 keeps to this at up to 30 frames a second;
// beyond that, frames are skipped.
const NOMINAL_FPS = 30;
const BYTES: Rate = { perSecond: 450_000, burst: 100_000 };
const RATE_CONTROL = ['-crf', '14', '-maxrate', `${7.8 * BYTES.perSecond}`, '-bufsize', `${7 * BYTES.burst}`];
// Halved chroma costs 4 to 6 dB even at a terminal's size, and cannot have an odd width.
const COLOUR = ['-vf', 'scale=out_range=pc:flags=area+accurate_rnd+full_chroma_inp,format=yuv444p'];
// These matrices favour coarse detail, which is what a terminal shows: 1 to 2 dB there, for the same bytes.
const COARSE_FIRST = ['-x264-params', 'cqm=jvt'];
const RAW_RGB = ['-f', 'rawvideo', '-pix_fmt', 'rgb24'];
const X264 = ['-c:v', 'libx264', '-preset', 'superfast', '-tune', 'zerolatency,psnr', '-g', `${KEY_INTERVAL}`];

// ffmpeg begins by reading ten bytes in search of an ID3 tag, which is four frames of one pixel.
const MAX_IN_FLIGHT = 4;
// A picture that stands still is coded again a few times, to add the detail that the bit rate held back.
const STILL_MS = 150;
const REFINEMENTS = 4;
const HUNG_MS = 10_000;
const RESTART_MS = 250;

/** Rejects, with a line to show, when this ffmpeg cannot code a feed. */
export async function checkEncoder(ffmpeg: Ffmpeg): Promise<void> {
  const { stdout } = await ffmpeg.run(['-encoders'], { timeoutMs: HUNG_MS });
  if (stdout.includes(' libx264 ')) return;
  throw new Error(`${ffmpeg.path}: this ffmpeg has no libx264, which --nats needs; name another with --ffmpeg`);
}

interface EncoderProcess {
  readonly pipe: FfmpegPipe;
  readonly width: number;
  readonly height: number;
  /** Copies of the frames in flight, used in turn. */
  readonly copies: Buffer[];
  /** When each frame in flight was written. */
  readonly writtenAtMs: number[];
  written: number;
  read: number;
  activeAtMs: number;
}

/** Compresses a feed's frames as they come. It skips what it has no time or bytes for, but never the last. */
export class H264Encoder implements PictureSink {
  readonly #ffmpeg: Ffmpeg;
  readonly #log: Logger;
  readonly #onPacket: (packet: H264Packet) => void;
  readonly #bytes = new TokenBucket();
  readonly #still = setInterval(() => this.#standStill(), STILL_MS);
  #run: EncoderProcess | undefined;
  #restartAtMs = 0;
  #frame: Frame | undefined;
  #due = false;
  #refinements = 0;

  constructor(ffmpeg: Ffmpeg, log: Logger, onPacket: (packet: H264Packet) => void) {
    this.#ffmpeg = ffmpeg;
    this.#log = log;
    this.#onPacket = onPacket;
  }

  show(frame: Frame): void {
    const run = this.#run;
    this.#frame = frame;
    // Key frames of an unchanged picture would make every viewer's screen shimmer.
    if (run?.width === frame.width && run.copies[(run.written - 1) % MAX_IN_FLIGHT]?.equals(frame.rgb)) return;
    this.#due = true;
    this.#refinements = 0;
    this.#still.refresh();
    this.#write();
  }

  close(): void {
    clearInterval(this.#still);
    this.#run?.pipe.stop();
  }

  #standStill(): void {
    if (!this.#due && this.#refinements < REFINEMENTS) {
      this.#refinements++;
      this.#due = true;
    }
    this.#write();
  }

  #write(): void {
    const frame = this.#frame;
    const nowMs = performance.now();
    if (!frame || !this.#due || nowMs < this.#restartAtMs || this.#bytes.available(BYTES, nowMs) < 0) return;
    const run = this.#run?.width === frame.width && this.#run.height === frame.height ? this.#run : this.#start(frame);
    if (run.written - run.read >= MAX_IN_FLIGHT) {
      if (nowMs - run.activeAtMs > HUNG_MS) this.#fail('ffmpeg has hung');
      return;
    }
    const slot = run.written++ % MAX_IN_FLIGHT;
    const copy = run.copies[slot] ?? Buffer.allocUnsafe(frame.rgb.length);
    run.copies[slot] = copy;
    copy.set(frame.rgb);
    // A first pixel whose colour spells "ID3" would be taken for a tag. The I is odd.
    if (run.written === 1) copy[0] = copy.readUInt8() & ~1;
    run.pipe.write(copy);
    run.writtenAtMs.push(nowMs);
    run.activeAtMs = nowMs;
    this.#due = false;
  }

  #start({ width, height }: Frame): EncoderProcess {
    this.#run?.pipe.stop();
    const pipe = new FfmpegPipe(this.#ffmpeg, {
      input: [...RAW_RGB, '-s', `${width}x${height}`, '-framerate', `${NOMINAL_FPS}`],
      output: [...COLOUR, ...X264, ...COARSE_FIRST, ...RATE_CONTROL, '-f', 'flv'],
      read: (reader) => this.#read(reader, () => run),
      onFailure: (cause) => this.#fail(cause),
    });
    const run: EncoderProcess = {
      pipe,
      width,
      height,
      copies: [],
      writtenAtMs: [],
      written: 0,
      read: 0,
      activeAtMs: 0,
    };
    this.#run = run;
    return run;
  }

  async #read(reader: ByteReader, started: () => EncoderProcess): Promise<void> {
    let config = '';
    for await (const { kind, bytes } of readTags(reader)) {
      const run = started();
      if (run.pipe.stopped) return;
      if (kind === 'config') {
        config = Buffer.from(bytes).toString('base64');
        continue;
      }
      run.read++;
      this.#bytes.spend(bytes.length);
      const format = kind === 'key' ? { width: run.width, height: run.height, config } : undefined;
      const nowMs = performance.now();
      this.#onPacket({ bytes, format, codingMs: Math.round(nowMs - (run.writtenAtMs.shift() ?? nowMs)) });
      this.#write();
    }
  }

  #fail(cause: string): void {
    this.#log.error({ cause }, "restarting the feed's encoder");
    this.#run?.pipe.stop();
    this.#run = undefined;
    this.#restartAtMs = performance.now() + RESTART_MS;
    this.#due = true;
  }
}
