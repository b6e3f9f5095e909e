import type { SoundSink } from '../../terminal/connection.ts';
import { type SoundEnding, type SoundOptions, type SoundSource, streamSound } from '../../viewer/sound/stream.ts';

/** MP3 at 128 kbit/s. */
export const SOUND_BYTES_PER_SECOND = 16_000;

/** Everyone in this process who takes a room's sound, and the bandwidth that they use. */
export class SoundStreams {
  readonly #onSent: (bytes: number) => void;
  readonly #onChange: () => void;
  readonly #streams = new Set<AbortController>();

  constructor(events: { onSent(bytes: number): void; onChange(): void }) {
    this.#onSent = events.onSent;
    this.#onChange = events.onChange;
  }

  get size(): number {
    return this.#streams.size;
  }

  async stream(
    source: SoundSource,
    outlet: SoundSink,
    options: Pick<SoundOptions, 'mayPause' | 'signal'> = {},
  ): Promise<SoundEnding> {
    const stop = new AbortController();
    options.signal?.addEventListener('abort', () => stop.abort());
    const counted: SoundSink = {
      signal: outlet.signal,
      mark: outlet.mark,
      delayMs: outlet.delayMs,
      get queuedBytes() {
        return outlet.queuedBytes;
      },
      write: (bytes) => {
        this.#onSent(bytes.length);
        outlet.write(bytes);
      },
    };
    this.#streams.add(stop);
    this.#onChange();
    try {
      return await streamSound(source, counted, { ...options, signal: stop.signal });
    } finally {
      this.#streams.delete(stop);
      this.#onChange();
    }
  }

  close(): void {
    for (const stop of this.#streams) stop.abort();
  }
}
