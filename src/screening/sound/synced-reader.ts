import type { Logger } from 'pino';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import type { AudioTrack, Film, StreamClock } from '../../media/film.ts';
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
/** A live stream's sound that starts further than this from the playhead has timestamps of its own. */
const MAX_LIVE_DISTANCE = 30;
/** Sound that cannot be sought, and has come too late for this many blocks, is better played late than never. */
const MAX_MISSED_BLOCKS = 80;

/** Reads one film's sound at one speed, and keeps it at the playhead by skipping or waiting. */
export class SyncedReader {
  readonly #film: Film;
  readonly #speed: number;
  readonly #decoder: SoundDecoder;
  readonly #trackHasChanged: () => boolean;
  /** Where in the film the decoder's next sample is, and where the next read should be. */
  #cursor: number;
  #expected: number;
  /** Whether the cursor is to be believed. Otherwise the sound is played as it comes. */
  #isTimed: boolean;
  /** The connection of a live picture that the cursor was set by. */
  #streamClock: StreamClock | undefined;
  #missedBlocks = 0;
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
    this.#expected = position;
    const track = parts.audioOf(film);
    this.#trackHasChanged = () => parts.audioOf(film)?.id !== track?.id;
    this.#decoder = new SoundDecoder(parts.ffmpeg(), film, { from: position, speed, track }, (error) => {
      parts.logger.warn(error.message);
    });
    this.#isTimed = this.#decoder.isTimed;
    this.#cursor = this.#isTimed ? position : 0;
  }

  /** Whether it can go on from this position. */
  serves(film: Film, speed: number, position: number, nowMs: number): boolean {
    if (film !== this.#film || speed !== this.#speed || this.#trackHasChanged()) return false;
    if (this.#streamClock && film.streamClock && film.streamClock !== this.#streamClock) return false;
    const { state } = this.#decoder;
    const patience = PATIENCE[this.#hasSounded || state === 'ended' ? state : 'starting'];
    const isLost = nowMs - (this.#drySinceMs ?? nowMs) > 1000 * patience;
    return !isLost && Math.abs(position - this.#expected) <= MAX_STEP * speed;
  }

  /** Fills `samples` with the sound from a position on. What has not been decoded yet stays silent. */
  read(samples: Buffer, position: number, nowMs: number): void {
    this.#expected = position + this.#secondsOf(samples.length);
    if (samples.length === 0) return;
    this.#placeLiveSound(position);
    const late = this.#isTimed ? (position - this.#cursor) / this.#speed : 0;
    const gap = this.#inStep && Math.abs(late) <= TOLERANCE ? 0 : BYTES_PER_SAMPLE * Math.round(late * SAMPLE_RATE);
    const room = samples.subarray(Math.max(0, -gap));
    if (room.length === 0) return;
    const skipped = gap > 0 ? this.#decoder.skip(gap) : 0;
    const bytes = skipped < gap ? 0 : this.#decoder.read(room);
    this.#cursor += this.#secondsOf(skipped + bytes);
    this.#inStep = bytes === room.length;
    if (!this.#film.seekable) this.#countMiss(skipped < gap && (skipped > 0 || this.#missedBlocks > 0));
    this.#hasSounded ||= bytes > 0;
    this.#drySinceMs = skipped + bytes > 0 ? undefined : (this.#drySinceMs ?? nowMs);
  }

  stop(): Promise<void> {
    return this.#decoder.stop();
  }

  /** A live stream's sound comes over a connection of its own, which most often has the picture's timestamps. */
  #placeLiveSound(position: number): void {
    const { streamClock } = this.#film;
    const { streamStart } = this.#decoder;
    if (this.#streamClock || !streamClock || streamStart === undefined) return;
    this.#streamClock = streamClock;
    this.#cursor += streamStart + streamClock.offset;
    this.#isTimed = Math.abs(this.#cursor - position) < MAX_LIVE_DISTANCE * this.#speed;
  }

  #countMiss(missed: boolean): void {
    this.#missedBlocks = Math.max(0, this.#missedBlocks + (missed ? 1 : -0.1));
    if (this.#missedBlocks > MAX_MISSED_BLOCKS) this.#isTimed = false;
  }

  #secondsOf(bytes: number): number {
    return (bytes / BYTES_PER_SAMPLE / SAMPLE_RATE) * this.#speed;
  }
}
