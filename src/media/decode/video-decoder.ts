import { randomBytes } from 'node:crypto';
import type { Child } from '../child-process.ts';
import { MediaError } from '../error.ts';
import { everyFrame, type Ffmpeg } from '../ffmpeg.ts';
import { type FfmpegInput, inputArguments } from '../input/ffmpeg-input.ts';
import { diagnose, lostConnection, PIXEL_LIMIT } from '../inspect/ffmpeg-errors.ts';
import { isDescription } from '../inspect/ffmpeg-log.ts';
import { ByteReader } from './byte-reader.ts';
import { Watchdog } from './watchdog.ts';

export interface DecodeJob {
  readonly ffmpeg: Ffmpeg;
  readonly input: FfmpegInput;
  /** Options for the input, such as where to seek. */
  readonly before: readonly string[];
  /** The arguments of any further input. */
  readonly after: readonly string[];
  /** A filter graph that ends, open, in RGB frames. */
  readonly graph: string;
  readonly signal: AbortSignal;
  readonly yielding: boolean | undefined;
}

/** The longest waits for the first frame and for each after it, whatever the decoder is doing. */
const TIMEOUTS = {
  file: { firstMs: 60_000, nextMs: 10_000 },
  // A live HLS stream is silent for as long as a segment lasts.
  network: { firstMs: 20_000, nextMs: 20_000 },
  pipe: { firstMs: Number.POSITIVE_INFINITY, nextMs: Number.POSITIVE_INFINITY },
};
const STAMP = /frame:\d+ +pts:(\S+)/;
// ffmpeg's status after a signal that it catches.
const INTERRUPTED = 255;

/**
 * One run of ffmpeg. Bare pixels come on its standard output, and each frame's timestamp just before them in its log,
 * followed by a random word that no title or tag in that log can forge.
 */
export class VideoDecoder {
  /** The timestamp of the frame that was read last. */
  stamp = Number.NaN;
  readonly #job: DecodeJob;
  readonly #child: Child;
  readonly #pixels: ByteReader;
  readonly #watchdog: Watchdog;
  readonly #word = `w${randomBytes(6).toString('hex')}`;
  readonly #stamps: number[] = [];
  #lastStamp = Number.NaN;
  #exited = false;
  #hung = false;
  #gaveFrame = false;
  #wake = (): void => {};

  constructor(job: DecodeJob) {
    const { ffmpeg, input, before, after, graph, signal, yielding } = job;
    // ffmpeg 4.0 adds no metadata to a frame that has none, and bench is the cheapest filter that gives it some.
    const stamp = `settb=AVTB,bench=start,metadata=add:key=${this.#word}:value=1,metadata=print:key=${this.#word}`;
    const output = [...everyFrame(ffmpeg), '-enc_time_base', '1:1000000', '-threads', '1', '-flush_packets', '1'];
    const args = [
      ...['-copyts', ...PIXEL_LIMIT, ...before, ...inputArguments(input), ...after],
      ...['-filter_complex', `${graph},${stamp}[out]`, '-filter_complex_threads', '1', '-map', '[out]'],
      ...[...output, '-f', 'rawvideo', '-pix_fmt', 'rgb24', 'pipe:1'],
    ];
    this.#job = job;
    this.#child = ffmpeg.start(args, { signal, yielding, stdin: input.stdin?.(), onLine: (line) => this.#onLog(line) });
    this.#pixels = new ByteReader(this.#child.stdout);
    this.#watchdog = new Watchdog(this.#child.pid, input.reach !== 'file', () => {
      this.#hung = true;
      void this.#child.stop();
    });
    void this.#child.exited.then(() => {
      this.#exited = true;
      this.#wake();
    });
  }

  /** The timestamp of the frame that `read` gives next, in seconds; NaN if it has none; undefined after the last. */
  async peek(): Promise<number | undefined> {
    if (this.#stamps.length === 0 && !this.#exited) {
      const stampOrExit = new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      await this.#wait(stampOrExit);
    }
    return this.#job.signal.aborted ? undefined : this.#stamps[0];
  }

  /** Takes the frame that `peek` announced. False if it never came whole. */
  async read(rgb: Uint8Array): Promise<boolean> {
    this.stamp = this.#stamps.shift() ?? Number.NaN;
    if (!(await this.#wait(this.#pixels.read(rgb)))) return false;
    this.#gaveFrame = true;
    return !this.#job.signal.aborted;
  }

  /**
   * After the last frame: throws a `MediaError` unless that was the film's end. A damaged film just ends early,
   * and `mayBeEmpty` allows for a seek to beyond that end.
   */
  async finish(mayBeEmpty = false): Promise<void> {
    const { input, signal } = this.#job;
    const exit = await this.#wait(this.#child.exited);
    if (signal.aborted) return;
    if (this.#hung) throw new MediaError('timeout', input.name, 'ffmpeg stopped giving frames');
    if (exit.code === INTERRUPTED) throw new MediaError('unreadable', input.name, 'ffmpeg was told to stop');
    const failed = exit.code !== 0 && !this.#gaveFrame && !mayBeEmpty;
    if (exit.code === null || failed) throw diagnose(input, exit);
    if (input.reach === 'network' && lostConnection(exit)) {
      throw new MediaError('unreadable', input.name, 'the connection was lost');
    }
  }

  async stop(): Promise<void> {
    await this.#child.stop();
  }

  #wait<T>(event: Promise<T>): Promise<T> {
    const { firstMs, nextMs } = TIMEOUTS[this.#job.input.reach];
    return this.#watchdog.during(event, this.#gaveFrame ? nextMs : firstMs);
  }

  #onLog(line: string): boolean {
    if (line.includes(`${this.#word}=1`)) {
      this.#stamps.push(this.#lastStamp);
      this.#wake();
      return true;
    }
    const microseconds = STAMP.exec(line)?.[1];
    if (microseconds !== undefined) this.#lastStamp = Number(microseconds) / 1e6;
    // Lines that describe the input or tell of a mended connection are no complaints.
    return microseconds !== undefined || isDescription(line) || line.includes('Will reconnect');
  }
}
