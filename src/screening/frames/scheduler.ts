import { SAME_TIME } from '../../media/decode/timeline.ts';
import type { Film } from '../../media/film.ts';
import type { Frame } from '../../media/frame.ts';
import { type Segment, secondsLeft } from '../segment.ts';
import { BufferFiller, type BufferFillerServices } from './buffer-filler.ts';
import { FramePool } from './memory-pool.ts';

export interface FrameSchedulerOptions extends Omit<BufferFillerServices, 'pool'> {
  /** Asked each time, since a reload may change them. */
  limits(): { readonly bufferBytes: number; readonly maxFps: number };
  onFrame(frame: Frame): void;
}

/** The next segment's decoder starts when the present one's is done, and no later than this before it is needed. */
const OVERLAP_SECONDS = 1.5;
const NEXT_SHARE = 0.25;
/** A jump this soon after another waits as long again, so that a held key decodes only where it ends. */
const BURST_MS = 80;
const BLACK: Frame = { width: 64, height: 36, rgb: new Uint8Array(64 * 36 * 3) };

/** Puts the frames of the present segment on screen as they fall due, and has the next segment's ready. */
export class FrameScheduler {
  /** The frame on screen. */
  frame: Frame | undefined;

  readonly #options: FrameSchedulerOptions;
  readonly #services: BufferFillerServices;
  #filler: BufferFiller | undefined;
  #nextFiller: BufferFiller | undefined;
  #poster: Frame | undefined;
  #jumpedAtMs = -Infinity;
  #restUntilMs = 0;

  constructor(options: FrameSchedulerOptions) {
    this.#options = options;
    this.#services = { ...options, pool: new FramePool() };
  }

  /** A picture for a first viewer to see while the decoder starts. */
  offerPoster(frame: Frame): void {
    if (!this.frame) this.#poster ??= frame;
  }

  /** The filler of the segment now showing, if it is of this film. */
  fillerOf(film: Film): BufferFiller | undefined {
    return this.#filler?.film === film ? this.#filler : undefined;
  }

  /** The time of the frame that lies so many frames from the playhead, if it is in the buffer. */
  frameTime({ film, position }: Segment, frames: number): number | undefined {
    const buffer = this.fillerOf(film)?.buffer;
    return buffer?.covers(position) ? buffer.frame(buffer.indexAt(position) + frames)?.time : undefined;
  }

  /** The playhead has jumped, or gone on to another segment. Frames already decoded for that place are kept. */
  cut(film: Film, position: number, fast = false): void {
    const now = this.#options.clock.now();
    const inBurst = now - this.#jumpedAtMs < BURST_MS;
    this.#jumpedAtMs = now;
    this.#restUntilMs = 0;
    if (this.fillerOf(film)?.buffer.covers(position)) return;
    const next = this.#nextFiller;
    this.#nextFiller = undefined;
    this.#filler?.reset();
    if (next?.film === film && (next.buffer.covers(position) || next.isAt(position))) {
      this.#filler = next;
      return;
    }
    next?.reset();
    this.#filler = new BufferFiller(film, this.#services);
    this.#filler.reset(fast);
    if (inBurst) this.#filler.notBeforeMs = now + BURST_MS;
  }

  /** Shows what is due and decodes what is needed; with no segment, black. Returns when to run again. */
  run(segment: Segment | undefined, next: Segment | undefined, now: number): number {
    if (!segment) {
      this.#unload();
      this.#show(BLACK);
      return Infinity;
    }
    if (!this.fillerOf(segment.film)) this.cut(segment.film, segment.position);
    const filler = this.#filler as BufferFiller;
    const frameDueMs = this.#showDue(filler, segment, now);
    // First, because starting a decoder holds this process up for tens of milliseconds.
    if (this.#poster) this.#show(this.#poster);
    this.#fill(filler, segment, next);
    return Math.min(frameDueMs, filler.notBeforeMs > now ? filler.notBeforeMs : Infinity);
  }

  /** Stops decoding, and lets go of all frames but one. */
  rest(): void {
    this.#unload();
    this.#poster = this.frame ?? this.#poster;
    this.frame = undefined;
  }

  #unload(): void {
    this.#filler?.reset();
    this.#nextFiller?.reset();
    this.#filler = this.#nextFiller = undefined;
    this.#services.pool.drain();
  }

  #fill(filler: BufferFiller, segment: Segment, next: Segment | undefined): void {
    const { bufferBytes } = this.#options.limits();
    const wanted = next && this.#needsFiller(filler, segment, next) ? next : undefined;
    if (this.#nextFiller && !(this.#nextFiller.film === wanted?.film && this.#nextFiller.isAt(wanted.position))) {
      this.#nextFiller.reset();
      this.#nextFiller = undefined;
    }
    filler.fill(segment, wanted ? bufferBytes * (1 - NEXT_SHARE) : bufferBytes);
    if (!wanted) return;
    this.#nextFiller ??= new BufferFiller(wanted.film, this.#services);
    const unusedBytes = bufferBytes - filler.buffer.length * filler.frameBytes;
    this.#nextFiller.fill(wanted, Math.min(unusedBytes, bufferBytes * NEXT_SHARE));
  }

  #needsFiller(filler: BufferFiller, segment: Segment, next: Segment): boolean {
    if (segment.motion !== 'playing') return false;
    if (next.film === filler.film && filler.buffer.covers(next.position)) return false;
    // A pipe has only one reader at a time.
    const mayOverlap = next.film.seekable || next.film !== filler.film;
    return filler.holdsRestOf(segment) || (mayOverlap && secondsLeft(segment) <= OVERLAP_SECONDS);
  }

  /** Returns when the frame after it is due. */
  #showDue({ buffer, film }: BufferFiller, { position, speed, motion }: Segment, now: number): number {
    const index = buffer.indexAt(position);
    const frame = buffer.frame(index);
    const onTime = buffer.covers(position);
    if (!frame || (!onTime && motion !== 'playing')) return Infinity;
    if (frame !== this.frame) {
      if (now < this.#restUntilMs) return this.#restUntilMs;
      this.#show(frame);
      const { maxFps } = this.#options.limits();
      const slotMs = 1000 / maxFps;
      const tooMany = film.fps * Math.abs(speed) > maxFps * 1.01 && motion === 'playing';
      this.#restUntilMs = tooMany ? (Math.floor(now / slotMs) + 1) * slotMs : 0;
      // Showing every late frame would take the very time that the decoder needs to catch up.
      if (!onTime) this.#restUntilMs = now + Math.max(slotMs, 3 * (this.#options.clock.now() - now));
    }
    const changesAt = speed > 0 ? buffer.frame(index + 1)?.time : index > 0 ? frame.time - 2 * SAME_TIME : undefined;
    if (changesAt === undefined || motion !== 'playing') return Infinity;
    return Math.max(this.#restUntilMs, now + (1000 * (changesAt - position)) / speed);
  }

  #show(frame: Frame): void {
    if (frame === this.frame) return;
    this.#services.pool.show(frame.rgb);
    this.#poster = undefined;
    this.frame = frame;
    this.#options.onFrame(frame);
  }
}
