import type { Logger } from 'pino';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import type { AudioTrack, Film } from '../../media/film.ts';
import { hasSound } from '../../media/sound/decoder.ts';
import {
  amplify,
  BLOCK_MS,
  BLOCK_SAMPLES,
  BYTES_PER_SAMPLE,
  type PcmOutlet,
  SAMPLE_RATE,
} from '../../media/sound/pcm.ts';
import type { Clock } from '../../time/clock.ts';
import { ScheduledTask } from '../../time/scheduled-task.ts';
import type { BackgroundTasks } from '../background-tasks.ts';
import type { Segments } from '../segment.ts';
import { type Segment, secondsLeft } from '../segment.ts';
import { SyncedReader } from './synced-reader.ts';

export interface MixerParts {
  readonly clock: Clock;
  readonly tasks: BackgroundTasks;
  readonly signal: AbortSignal;
  readonly logger: Logger;
  ffmpeg(): Ffmpeg;
  segments(nowMs: number): Segments;
  audioOf(film: Film): AudioTrack | undefined;
  gain(): number;
}

/** The next segment's decoder starts this long before it is heard. */
const OVERLAP_SECONDS = 1;
/** Decoders start no closer together than this, so a burst of seeks does not start one each. */
const START_EVERY_MS = 150;
/** After a longer stall of this process, the sound that was missed is left out. */
const MAX_BACKLOG_MS = 500;
/** Up to this much of it is read all the same. On a busy machine, starting new decoders would cause the next stall. */
const MAX_SKIPPED_MS = 5000;

/** One unbroken run of samples by the clock: the film's sound where it has any, and silence elsewhere. */
export class Mixer {
  readonly #outlet: PcmOutlet;
  readonly #parts: MixerParts;
  readonly #timer: ScheduledTask;
  #readers: SyncedReader[] = [];
  #inUse = new Set<SyncedReader>();
  /** When the picture that goes with the next block is due. */
  #blockDueMs: number;
  #startedAtMs = -Infinity;
  #gain: number;

  constructor(outlet: PcmOutlet, parts: MixerParts) {
    this.#outlet = outlet;
    this.#parts = parts;
    this.#gain = parts.gain();
    this.#blockDueMs = parts.clock.now() + outlet.leadMs;
    this.#timer = new ScheduledTask(parts.clock, (nowMs) => this.#run(nowMs));
    parts.signal.addEventListener('abort', this.stop);
    if (!parts.signal.aborted) this.#timer.wake();
  }

  readonly stop = (): void => {
    this.#parts.signal.removeEventListener('abort', this.stop);
    this.#timer.stop();
    this.#inUse.clear();
    this.#stopUnused();
  };

  #run(nowMs: number): number {
    const { leadMs } = this.#outlet;
    const segments = this.#parts.segments(nowMs);
    if (nowMs - this.#blockDueMs > MAX_BACKLOG_MS) this.#skipBacklog(segments, nowMs);
    for (; this.#blockDueMs - leadMs <= nowMs; this.#blockDueMs += BLOCK_MS) {
      const block = this.#mix(segments, (this.#blockDueMs - nowMs) / 1000, nowMs);
      const gain = this.#parts.gain();
      amplify(block, this.#gain, gain);
      this.#gain = gain;
      this.#outlet.write(block, this.#blockDueMs);
    }
    return Math.min(this.#blockDueMs - leadMs, nowMs + BLOCK_MS);
  }

  #skipBacklog(segments: Segments, nowMs: number): void {
    const missedMs = nowMs - this.#blockDueMs;
    if (missedMs <= MAX_SKIPPED_MS) {
      for (let agoMs = missedMs; agoMs > 0; agoMs -= BLOCK_MS) this.#mix(segments, -agoMs / 1000, nowMs);
    }
    this.#blockDueMs = nowMs;
  }

  /** The block that is heard `ahead` seconds from now. */
  #mix({ segment, next }: Segments, ahead: number, nowMs: number): Buffer {
    const block = Buffer.alloc(BLOCK_SAMPLES * BYTES_PER_SAMPLE);
    this.#inUse.clear();
    if (segment?.motion === 'playing') {
      const left = secondsLeft(segment) - ahead;
      const split = BYTES_PER_SAMPLE * Math.max(0, Math.min(BLOCK_SAMPLES, Math.round(left * SAMPLE_RATE)));
      if (split > 0) this.#play(segment, ahead, block.subarray(0, split), nowMs);
      if (next && left < OVERLAP_SECONDS) this.#play(next, Math.max(0, -left), block.subarray(split), nowMs);
    } else if (segment) this.#play(segment, ahead, block.subarray(0, 0), nowMs);
    this.#stopUnused();
    return block;
  }

  /** Fills `samples` from `ahead` seconds past a segment's position. With no samples to fill, it only gets ready. */
  #play({ film, speed, position }: Segment, ahead: number, samples: Buffer, nowMs: number): void {
    if (!hasSound(film) || speed < 0) return;
    const at = Math.max(0, position + ahead * speed);
    let reader = this.#readers.find((each) => !this.#inUse.has(each) && each.serves(film, speed, at, nowMs));
    if (!reader && nowMs - this.#startedAtMs >= START_EVERY_MS) {
      this.#startedAtMs = nowMs;
      reader = new SyncedReader(film, { speed, position: at }, this.#parts);
      this.#readers.push(reader);
    }
    if (reader) this.#inUse.add(reader);
    reader?.read(samples, at, nowMs);
  }

  #stopUnused(): void {
    for (const reader of this.#readers) if (!this.#inUse.has(reader)) this.#parts.tasks.add(reader.stop());
    this.#readers = [...this.#inUse];
  }
}
