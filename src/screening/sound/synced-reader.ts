import type { Logger } from 'pino';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import type { AudioTrack, Film } from '../../media/film.ts';
import { SoundDecoder, type SoundFilm } from '../../media/sound/decoder.ts';
import { BYTES_PER_SAMPLE, SAMPLE_RATE } from '../../media/sound/pcm.ts';
import type { Segment } from '../segment.ts';

// All in seconds of the clock.
/** Sound that is no further out than this is left alone, since every correction is a click. */
const TOLERANCE = 0.02;
/** A playhead that has moved further than this has jumped. */
const MAX_STEP = 0.4;
/** How long a decoder may owe samples before it counts as hung. One that reads a network is slow to start. */
const PATIENCE = { starting: 10, running: 2, broken: 0.5, ended: Infinity };

/** Reads one film's sound at one speed, and keeps it at the playhead by skipping or waiting. */
export class SyncedReader {
  readonly #film: Film;
  readonly #speed: number;
  readonly #decoder: SoundDecoder;
  readonly #trackHasChanged: () => boolean;
  /** Where in the film the decoder's next sample is, and where the next read should be. */
  #cursor: number;
  #expected: number;
  #hasSounded = false;
  #inStep = false;
  #drySinceMs: number | undefined;

  constructor(
    film: SoundFilm,
    { speed, position }: Pick<Segment, 'speed' | 'position'>,
    parts: { readonly logger: Logger; ffmpeg(): Ffmpeg; audioOf(film: Film): AudioTrack | undefined },
  ) {
    this.#film = film;
    this.#speed = speed;
    this.#cursor = this.#expected = position;
    const track = parts.audioOf(film);
    this.#trackHasChanged = () => parts.audioOf(film)?.id !== track?.id;
    this.#decoder = new SoundDecoder(parts.ffmpeg(), film, { from: position, speed, track }, (error) => {
      parts.logger.warn(error.message);
    });
  }

  /** Whether it can go on from this position. */
  serves(film: Film, speed: number, position: number, nowMs: number): boolean {
    if (film !== this.#film || speed !== this.#speed || this.#trackHasChanged()) return false;
    const { state } = this.#decoder;
    const patience = PATIENCE[this.#hasSounded || state === 'ended' ? state : 'starting'];
    const isLost = nowMs - (this.#drySinceMs ?? nowMs) > 1000 * patience;
    return !isLost && Math.abs(position - this.#expected) <= MAX_STEP * speed;
  }

  /** Fills `samples` with the sound from a position on. What has not been decoded yet stays silent. */
  read(samples: Buffer, position: number, nowMs: number): void {
    this.#expected = position + this.#secondsOf(samples.length);
    if (samples.length === 0) return;
    // A live stream has no positions to go by.
    const late = this.#decoder.isTimed ? (position - this.#cursor) / this.#speed : 0;
    const gap = this.#inStep && Math.abs(late) <= TOLERANCE ? 0 : BYTES_PER_SAMPLE * Math.round(late * SAMPLE_RATE);
    const room = samples.subarray(Math.max(0, -gap));
    if (room.length === 0) return;
    const skipped = gap > 0 ? this.#decoder.skip(gap) : 0;
    const bytes = skipped < gap ? 0 : this.#decoder.read(room);
    this.#cursor += this.#secondsOf(skipped + bytes);
    this.#inStep = bytes === room.length;
    this.#hasSounded ||= bytes > 0;
    this.#drySinceMs = skipped + bytes > 0 ? undefined : (this.#drySinceMs ?? nowMs);
  }

  stop(): Promise<void> {
    return this.#decoder.stop();
  }

  #secondsOf(bytes: number): number {
    return (bytes / BYTES_PER_SAMPLE / SAMPLE_RATE) * this.#speed;
  }
}
