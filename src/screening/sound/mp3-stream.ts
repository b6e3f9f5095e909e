import { Mp3Encoder } from '../../media/sound/mp3-encoder.ts';
import type { SoundListener } from '../feed.ts';
import { SoundFanOut } from './fan-out.ts';
import { Mixer, type MixerParts } from './mixer.ts';

/** A screening's sound as MP3: encoded once for all listeners, and only while there is one. */
export class Mp3Stream {
  readonly #parts: MixerParts;
  readonly #listeners = new SoundFanOut(() => this.#review());
  #stop: (() => void) | undefined;

  constructor(parts: MixerParts) {
    this.#parts = parts;
    parts.signal.addEventListener('abort', () => this.#review());
  }

  listen(listener: SoundListener, leadMs: number): () => void {
    return this.#listeners.add(listener, leadMs);
  }

  #review(): void {
    const wanted = this.#listeners.size > 0 && !this.#parts.signal.aborted;
    if (!wanted) this.#stop?.();
    this.#stop = wanted ? (this.#stop ?? this.#startEncoding()) : undefined;
  }

  #startEncoding(): () => void {
    const { clock, ffmpeg, logger, tasks } = this.#parts;
    const listeners = this.#listeners;
    const encoder = new Mp3Encoder(ffmpeg(), {
      onFrame: (mp3, dueMs) => listeners.send(mp3, dueMs - clock.now()),
      onFailure: (reason) => logger.warn(`restarting the sound's encoder: ${reason}`),
    });
    const outlet = {
      get leadMs(): number {
        return encoder.leadMs + listeners.leadMs;
      },
      write: encoder.write.bind(encoder),
    };
    const mixer = new Mixer(outlet, this.#parts);
    return () => {
      mixer.stop();
      tasks.add(encoder.close());
    };
  }
}
