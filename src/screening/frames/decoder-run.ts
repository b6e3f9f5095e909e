import { asMediaError, type MediaError } from '../../media/error.ts';
import type { DecodeRequest, Film } from '../../media/film.ts';
import type { TimedFrame } from '../../media/frame.ts';
import type { FramePool } from './memory-pool.ts';

export type Stretch = Pick<DecodeRequest, 'from' | 'to' | 'fast' | 'yielding'>;

export interface DecoderListener {
  frame(frame: TimedFrame): void;
  end(): void;
  failure(error: MediaError): void;
}

/** One run of a film's decoder, asked for a frame at a time. Once stopped, it says no more. */
export class DecoderRun {
  readonly #abort = new AbortController();
  readonly #frames: AsyncIterator<TimedFrame>;
  readonly #title: string;
  readonly #listener: DecoderListener;
  #busy = false;

  constructor(film: Film, stretch: Stretch, pool: FramePool, listener: DecoderListener) {
    this.#frames = film.decode({ ...stretch, allocate: pool.take, signal: this.#abort.signal })[Symbol.asyncIterator]();
    this.#title = film.title;
    this.#listener = listener;
  }

  /** A frame has been asked for, and has not come. */
  get busy(): boolean {
    return this.#busy;
  }

  pull(): void {
    if (this.#busy) return;
    this.#busy = true;
    this.#frames.next().then(this.#onResult, this.#onError);
  }

  /** Resolves once its process is reaped. */
  async stop(): Promise<void> {
    this.#abort.abort();
    await this.#frames.return?.();
  }

  readonly #onResult = (result: IteratorResult<TimedFrame>): void => {
    this.#busy = false;
    if (this.#abort.signal.aborted) return;
    if (result.done) this.#listener.end();
    else this.#listener.frame(result.value);
  };

  readonly #onError = (error: unknown): void => {
    this.#busy = false;
    if (!this.#abort.signal.aborted) this.#listener.failure(asMediaError(error, this.#title));
  };
}
