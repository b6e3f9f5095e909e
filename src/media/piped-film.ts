import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DecodePlan } from './decode/decode-plan.ts';
import { decodeOnward } from './decode/live-stream.ts';
import { type OpenedFilm, openInput } from './decoded-film.ts';
import { asMediaError, MediaError } from './error.ts';
import type { DecodeRequest, Film } from './film.ts';
import type { ResolvedOptions } from './film-options.ts';
import type { TimedFrame } from './frame.ts';
import type { FfmpegInput } from './input/ffmpeg-input.ts';
import { temporaryFileInput } from './input/file.ts';
import { ReplayBuffer } from './input/replay-buffer.ts';

// Long enough for a file that is piped in to arrive whole, and so to be seekable from the start.
const WHOLE_WITHIN_MS = 500;
const PIPE_ARGUMENTS = ['-protocol_whitelist', 'pipe', '-i', 'pipe:0'];

/** A stream that can be read only once, and opened as a film any number of times. */
export class PipedFilm {
  readonly #name: string;
  readonly #title: string;
  readonly #spool: ReplayBuffer;
  /** The whole stream as a file, once it has ended; undefined if it was too long to keep. */
  readonly #kept: Promise<FfmpegInput | undefined>;
  #isWhole = false;
  #isSpent = false;
  /** The stream's own time of the last frame that was decoded from the pipe. */
  #shown: number | undefined;

  constructor(stream: Readable, name: string, title: string, { keepBytes, ffmpeg }: ResolvedOptions) {
    this.#name = name;
    this.#title = title;
    this.#spool = new ReplayBuffer(stream, keepBytes);
    this.#kept = this.#spool.settled.then(() => {
      const { whole, length, error } = this.#spool;
      this.#isWhole = whole !== undefined;
      if (error && length === 0) throw asMediaError(error, name);
      return whole && temporaryFileInput(whole, name, title, ffmpeg);
    });
    this.#kept.catch(() => {});
  }

  /** Rejects with a `MediaError`. */
  async open(options: ResolvedOptions, signal?: AbortSignal): Promise<OpenedFilm> {
    await Promise.race([this.#spool.settled, sleep(WHOLE_WITHIN_MS)]);
    if (this.#isSpent) throw new MediaError('too-large', this.#name, 'too long to keep, so it cannot be played again');
    if (!this.#isWhole) {
      try {
        const opened = await openInput(this.#input(false), options, signal);
        if (!this.#isWhole) return { ...opened, film: this.#flowing(opened, options) };
      } catch (error) {
        if (!this.#isWhole) throw error;
      }
    }
    return openInput((await this.#kept) as FfmpegInput, options, signal);
  }

  #input(lead: boolean): FfmpegInput {
    const stdin = (): Readable => this.#spool.read({ lead });
    return { name: this.#name, title: this.#title, reach: 'pipe', args: PIPE_ARGUMENTS, stdin };
  }

  /** A film that plays the stream as it comes, and turns into the kept one when that is whole. */
  #flowing({ film, footage }: OpenedFilm, options: ResolvedOptions): Film {
    const leading = footage.through(this.#input(true));
    const flowing: Film = { ...film, seekable: false, decode: (request) => this.#decode(leading, request) };
    this.#kept
      .then(async (input) => {
        if (!input) return;
        Object.assign(flowing, (await openInput(input, options)).film);
        this.#spool.release();
      })
      .catch(() => {});
    return flowing;
  }

  async *#decode(footage: DecodePlan, request: DecodeRequest): AsyncGenerator<TimedFrame> {
    if (this.#isSpent) return;
    const entry = this.#shown === undefined ? {} : { skipTo: this.#shown + 0.5 / footage.fps, awaitKey: true };
    yield* decodeOnward(footage, request, entry, (time) => {
      this.#shown = time;
    });
    this.#isSpent = !request.signal.aborted && request.to === undefined && !this.#isWhole;
  }
}
