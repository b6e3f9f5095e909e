import { Mp3Encoder } from '../../media/sound/mp3-encoder.ts';
import { Mixer, type MixerParts } from './mixer.ts';

/** A screening's sound as MP3: encoded once for all listeners, and only while there is one. */
export class Mp3Stream {
  readonly #parts: MixerParts;
  readonly #listeners = new Set<{ readonly hear: (mp3: Uint8Array) => void }>();
  #stop: (() => void) | undefined;

  constructor(parts: MixerParts) {
    this.#parts = parts;
    parts.signal.addEventListener('abort', () => this.#stopEncoding());
  }

  listen(hear: (mp3: Uint8Array) => void): () => void {
    const listener = { hear };
    this.#listeners.add(listener);
    if (!this.#parts.signal.aborted) this.#stop ??= this.#startEncoding();
    return () => {
      this.#listeners.delete(listener);
      if (this.#listeners.size === 0) this.#stopEncoding();
    };
  }

  #startEncoding(): () => void {
    const { ffmpeg, logger, tasks } = this.#parts;
    const encoder = new Mp3Encoder(ffmpeg(), {
      onFrames: (mp3) => {
        for (const { hear } of this.#listeners) hear(mp3);
      },
      onFailure: (reason) => logger.warn(`restarting the sound's encoder: ${reason}`),
    });
    const mixer = new Mixer(encoder, this.#parts);
    return () => {
      mixer.stop();
      tasks.add(encoder.close());
    };
  }

  #stopEncoding(): void {
    this.#stop?.();
    this.#stop = undefined;
  }
}
