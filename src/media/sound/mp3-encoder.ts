import { PassThrough } from 'node:stream';
import type { Child } from '../child-process.ts';
import type { Ffmpeg } from '../ffmpeg.ts';
import { framesOf, MP3_BIT_RATE, MP3_FRAME_BYTES } from './mp3-format.ts';
import { BLOCK_MS, PCM_ARGUMENTS, type PcmOutlet, SAMPLE_RATE } from './pcm.ts';

export interface Mp3Listener {
  /** One MP3 frame, which decodes without the ones before, and when the first sample that it decodes to is due. */
  onFrame(mp3: Uint8Array, dueMs: number): void;
  onFailure(reason: string): void;
}

/** LAME puts 576 samples before the first, and every decoder 529 more. */
const CODEC_DELAY_MS = (1000 * 1105) / SAMPLE_RATE;

const INPUT = ['-probesize', '32', '-analyzeduration', '1', ...PCM_ARGUMENTS, '-i', 'pipe:0'];
// The bit reservoir would let a frame borrow from earlier ones, which a listener who joins or skips has not had.
const CODEC = ['-c:a', 'libmp3lame', '-b:a', `${MP3_BIT_RATE}`, '-reservoir', '0'];
const OUTPUT = ['-f', 'mp3', '-write_xing', '0', '-id3v2_version', '0', '-flush_packets', '1', 'pipe:1'];
/** An encoder that has taken this many blocks and given nothing is hung. */
const MAX_UNANSWERED_BLOCKS = 3000 / BLOCK_MS;
/** An encoder that fails from the start is tried again this seldom. */
const REST_BLOCKS = 2000 / BLOCK_MS;

/** Turns blocks of samples into MP3 as they come. An ffmpeg that dies or hangs is replaced. */
export class Mp3Encoder implements PcmOutlet {
  /** What ffmpeg and LAME hold back. */
  readonly leadMs = 3 * BLOCK_MS + CODEC_DELAY_MS;
  readonly #ffmpeg: Ffmpeg;
  readonly #listener: Mp3Listener;
  #run: { readonly child: Child; readonly input: PassThrough } | undefined;
  /** When each block is due that has gone in and not yet come out. */
  #unanswered: number[] = [];
  #restingBlocks = 0;

  constructor(ffmpeg: Ffmpeg, listener: Mp3Listener) {
    this.#ffmpeg = ffmpeg;
    this.#listener = listener;
  }

  write(block: Buffer, dueMs: number): void {
    if (!this.#run && this.#restingBlocks-- <= 0) this.#start();
    if (!this.#run) return;
    this.#run.input.write(block);
    if (this.#unanswered.push(dueMs) > MAX_UNANSWERED_BLOCKS) void this.#run.child.stop();
  }

  /** Resolves once its process is reaped. */
  async close(): Promise<void> {
    const run = this.#run;
    this.#run = undefined;
    this.#restingBlocks = Infinity;
    await run?.child.stop();
  }

  #start(): void {
    const input = new PassThrough();
    this.#unanswered = [];
    this.#restingBlocks = REST_BLOCKS;
    const run = { child: this.#ffmpeg.start(['-v', 'error', ...INPUT, ...CODEC, ...OUTPUT], { stdin: input }), input };
    this.#run = run;
    let partial: Buffer = Buffer.alloc(0);
    run.child.stdout.on('data', (chunk: Buffer) => {
      if (this.#run !== run) return;
      this.#restingBlocks = 0;
      const bytes = Buffer.concat([partial, chunk]);
      const whole = bytes.length - (bytes.length % MP3_FRAME_BYTES);
      partial = bytes.subarray(whole);
      for (const frame of framesOf(bytes.subarray(0, whole))) {
        const dueMs = this.#unanswered.shift();
        if (dueMs !== undefined) this.#listener.onFrame(frame, dueMs - CODEC_DELAY_MS);
      }
    });
    void run.child.exited.then(({ reason, log }) => {
      if (this.#run !== run) return;
      this.#run = undefined;
      this.#listener.onFailure([`ffmpeg ${reason}`, log.trim().split('\n').at(-1)].filter(Boolean).join(': '));
    });
  }
}
