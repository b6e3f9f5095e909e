import { PassThrough } from 'node:stream';
import type { Child } from '../../media/child-process.ts';
import { ByteReader } from '../../media/decode/byte-reader.ts';
import { everyFrame, type Ffmpeg } from '../../media/ffmpeg.ts';
import { errorMessage } from '../../terminal/safe-text.ts';

// Nothing is read ahead to learn the format, and nothing is held back to be written with more.
const PROMPT_INPUT = ['-probesize', '32', '-analyzeduration', '0', '-fpsprobesize', '0', '-threads', '1'];
const PROMPT_OUTPUT = ['-threads', '1', '-flush_packets', '1'];

export interface FfmpegPipeOptions {
  readonly input: readonly string[];
  readonly output: readonly string[];
  /** Takes the output until it ends. */
  read(reader: ByteReader): Promise<void>;
  /** It ended without being stopped. Never called before the constructor returns. */
  onFailure(cause: string): void;
}

/** An ffmpeg that answers each frame written to it with one frame, at once. */
export class FfmpegPipe {
  readonly #stdin = new PassThrough();
  #child: Child | undefined;
  #stopped = false;

  constructor(ffmpeg: Ffmpeg, options: FfmpegPipeOptions) {
    void this.#run(ffmpeg, options)
      .catch(errorMessage)
      .then((cause) => {
        if (this.#stopped) return;
        this.stop();
        options.onFailure(cause);
      });
  }

  get stopped(): boolean {
    return this.#stopped;
  }

  /** The bytes must stay as they are until their frame has come out. */
  write(bytes: Uint8Array): void {
    if (this.#stdin.writable) this.#stdin.write(bytes);
  }

  stop(): void {
    this.#stopped = true;
    void this.#child?.stop();
  }

  async #run(ffmpeg: Ffmpeg, { input, output, read }: FfmpegPipeOptions): Promise<string> {
    const from = [...PROMPT_INPUT, ...input, '-i', 'pipe:0'];
    const to = [...everyFrame(ffmpeg), ...PROMPT_OUTPUT, ...output, 'pipe:1'];
    this.#child = ffmpeg.start(['-v', 'error', '-xerror', '-filter_threads', '1', ...from, ...to], {
      stdin: this.#stdin,
    });
    await read(new ByteReader(this.#child.stdout));
    const { reason, log } = await this.#child.exited;
    return [`ffmpeg ${reason}`, log.split('\n')[0]].filter(Boolean).join(': ');
  }
}
