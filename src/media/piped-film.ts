import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { withoutBars } from './decode/bar-search.ts';
import type { DecodePlan } from './decode/decode-plan.ts';
import { decodeOnward } from './decode/live-stream.ts';
import { type OpenedFilm, openInput } from './decoded-film.ts';
import { MediaError } from './error.ts';
import type { DecodeRequest, Film } from './film.ts';
import type { OpenOptions } from './film-options.ts';
import type { TimedFrame } from './frame.ts';
import type { FfmpegInput, SourceLabels } from './input/ffmpeg-input.ts';
import { temporaryFileInput } from './input/local-file.ts';
import { ReplayBuffer } from './input/replay-buffer.ts';

// Long enough for a file that is piped in to arrive whole, and so to be seekable from the start.
const WHOLE_WITHIN_MS = 500;
const PIPE_ARGUMENTS = ['-protocol_whitelist', 'pipe', '-i', 'pipe:0'];
const SPENT = 'too long to keep, so it cannot be played again';

/** A stream that can be read only once, and opened as a film any number of times. */
export class PipedFilm {
  readonly #labels: SourceLabels;
  readonly #buffer: ReplayBuffer;
  /** The whole stream as a file, once it has ended; undefined if it was too long to keep. */
  readonly #file: Promise<FfmpegInput | undefined>;
  #isWhole = false;
  #isSpent = false;
  /** The stream's own time of the last frame that was decoded from the pipe. */
  #shown: number | undefined;

  constructor(stream: Readable, { name, title }: SourceLabels, { keepBytes, ffmpeg }: OpenOptions) {
    this.#labels = { name, title };
    this.#buffer = new ReplayBuffer(stream, keepBytes);
    this.#file = this.#buffer.whole.then((whole) => {
      this.#isWhole = whole !== undefined;
      return whole && temporaryFileInput(whole, this.#labels, ffmpeg);
    });
    this.#file.catch(() => {});
  }

  async open(options: OpenOptions): Promise<OpenedFilm> {
    await Promise.race([this.#buffer.whole, sleep(WHOLE_WITHIN_MS)]);
    if (this.#isSpent) throw new MediaError('too-large', this.#labels.name, SPENT);
    try {
      const opened = this.#isWhole ? undefined : await openInput(this.#input(false), options);
      const plan = opened && (await withoutBars(opened.plan, options.signal));
      if (plan && !this.#isWhole) return { ...opened, film: this.#whileArriving(opened.film, plan) };
    } catch (error) {
      if (!this.#isWhole) throw error;
    }
    return openInput((await this.#file) as FfmpegInput, options);
  }

  #input(plays: boolean): FfmpegInput {
    return { ...this.#labels, reach: 'pipe', args: PIPE_ARGUMENTS, stdin: () => this.#buffer.read({ plays }) };
  }

  /** A film that plays the stream as it comes, and turns into the film of the temporary file when that is whole. */
  #whileArriving(film: Film, plan: DecodePlan): Film {
    const playing = plan.through(this.#input(true));
    const arriving: Film = {
      ...film,
      ...plan.size,
      seekable: false,
      decode: (request) => this.#decode(playing, request),
    };
    this.#file
      .then(async (input) => {
        if (!input) return;
        // The plan's options hold the crop that was found, so the frames keep their size.
        Object.assign(arriving, (await openInput(input, { ...plan.options, signal: undefined })).film);
        this.#buffer.release();
      })
      .catch(() => {});
    return arriving;
  }

  async *#decode(plan: DecodePlan, request: DecodeRequest): AsyncGenerator<TimedFrame> {
    if (this.#isSpent) return;
    const start = this.#shown === undefined ? {} : { skipTo: this.#shown + 0.5 / plan.fps, awaitKey: true };
    yield* decodeOnward(plan, request, start, (time) => {
      this.#shown = time;
    });
    this.#isSpent = !request.signal.aborted && request.to === undefined && !this.#isWhole;
  }
}
