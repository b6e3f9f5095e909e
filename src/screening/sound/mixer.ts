import type { Logger } from 'pino';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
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
import { type Passage, secondsLeft } from '../passage.ts';
import type { Running } from '../playback/engine.ts';
import { SyncedReader } from './synced-reader.ts';

export interface MixerParts {
  readonly clock: Clock;
  readonly chores: BackgroundTasks;
  readonly signal: AbortSignal;
  readonly logger: Logger;
  ffmpeg(): Ffmpeg;
  running(nowMs: number): Running;
  gain(): number;
}

/** The next passage's decoder starts this long before it is heard. */
const OVERLAP_SECONDS = 1;
/** Decoders start no closer together than this, so a burst of seeks does not start one each. */
const START_EVERY_MS = 150;
/** After a longer stall of this process, the sound that was missed is left out. */
const MAX_BACKLOG_MS = 500;

/** One unbroken run of samples by the clock: the film's sound where it has any, and silence elsewhere. */
export class Mixer {
  readonly #outlet: PcmOutlet;
  readonly #parts: MixerParts;
  readonly #pulse: ScheduledTask;
  #heads: SyncedReader[] = [];
  #inUse = new Set<SyncedReader>();
  #blockDueMs: number;
  #startedAtMs = -Infinity;
  #gain: number;

  constructor(outlet: PcmOutlet, parts: MixerParts) {
    this.#outlet = outlet;
    this.#parts = parts;
    this.#gain = parts.gain();
    this.#blockDueMs = parts.clock.now();
    this.#pulse = new ScheduledTask(parts.clock, (nowMs) => this.#run(nowMs));
    parts.signal.addEventListener('abort', this.stop);
    if (!parts.signal.aborted) this.#pulse.wake();
  }

  readonly stop = (): void => {
    this.#parts.signal.removeEventListener('abort', this.stop);
    this.#pulse.stop();
    this.#inUse.clear();
    this.#stopUnused();
  };

  #run(nowMs: number): number {
    if (nowMs - this.#blockDueMs > MAX_BACKLOG_MS) this.#blockDueMs = nowMs;
    const running = this.#parts.running(nowMs);
    for (; this.#blockDueMs <= nowMs; this.#blockDueMs += BLOCK_MS) {
      const block = this.#mix(running, (this.#blockDueMs + this.#outlet.leadMs - nowMs) / 1000, nowMs);
      const gain = this.#parts.gain();
      amplify(block, this.#gain, gain);
      this.#gain = gain;
      this.#outlet.write(block);
    }
    return this.#blockDueMs;
  }

  /** The block that is heard `ahead` seconds from now. */
  #mix({ passage, next }: Running, ahead: number, nowMs: number): Buffer {
    const block = Buffer.alloc(BLOCK_SAMPLES * BYTES_PER_SAMPLE);
    this.#inUse.clear();
    if (passage?.motion === 'playing') {
      const left = secondsLeft(passage) - ahead;
      const split = BYTES_PER_SAMPLE * Math.max(0, Math.min(BLOCK_SAMPLES, Math.round(left * SAMPLE_RATE)));
      if (split > 0) this.#play(passage, ahead, block.subarray(0, split), nowMs);
      if (next && left < OVERLAP_SECONDS) this.#play(next, Math.max(0, -left), block.subarray(split), nowMs);
    } else if (passage) this.#play(passage, 0, block.subarray(0, 0), nowMs);
    this.#stopUnused();
    return block;
  }

  /** Fills `samples` from `ahead` seconds past a passage's position. With no samples to fill, it only gets ready. */
  #play({ film, speed, position }: Passage, ahead: number, samples: Buffer, nowMs: number): void {
    if (!hasSound(film) || speed < 0) return;
    const at = Math.max(0, position + ahead * speed);
    let head = this.#heads.find((each) => !this.#inUse.has(each) && each.serves(film, speed, at, nowMs));
    if (!head && nowMs - this.#startedAtMs >= START_EVERY_MS) {
      this.#startedAtMs = nowMs;
      head = new SyncedReader(film, { speed, position: at }, this.#parts);
      this.#heads.push(head);
    }
    if (head) this.#inUse.add(head);
    head?.read(samples, at, nowMs);
  }

  #stopUnused(): void {
    for (const head of this.#heads) if (!this.#inUse.has(head)) this.#parts.chores.add(head.stop());
    this.#heads = [...this.#inUse];
  }
}
