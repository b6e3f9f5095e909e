import { BLOCK_MS } from '../../media/sound/pcm.ts';
import { type Feed, MAX_SOUND_LEAD_MS } from '../../screening/feed.ts';
import { type SoundSink, STALL_TIMEOUT_MS } from '../../terminal/connection.ts';
import { type Clock, systemClock } from '../../time/clock.ts';
import { ScheduledTask } from '../../time/scheduled-task.ts';
import { SoundLink } from './flow-control.ts';
import { FrameQueue } from './frame-queue.ts';
import { PipedPlayer, type SoundOutput } from './piped-player.ts';

/** What a listener is to hear, and when. It is read again for every frame. */
export interface SoundSource {
  /** Without one there is silence. */
  readonly feed: Feed | undefined;
  /** From when a frame is due until it is on the screen. By default, as long as the sound takes to arrive. */
  readonly pictureLagMs: number | undefined;
  /** How much later than its picture the sound is wanted. */
  readonly offsetMs: number;
  /** Aborts when there is no more to hear. */
  readonly closed: AbortSignal;
}

export interface SoundOptions {
  /** Ends the stream from our side. */
  readonly signal?: AbortSignal;
  /** Silence may be left out of the stream, to keep a player behind a pipe in step. */
  readonly mayPause?: boolean;
  readonly clock?: Clock;
}

/** After `stalled` the caller should cut the listener off. */
export type SoundEnding = 'gone' | 'stalled' | 'ended';

// The feed is asked for sound between one and two of these sooner than it is needed, since it comes in fits.
const LEAD_STEP_MS = 40;
// Even a player that holds nothing back is sent what a stall of this process has kept for so long.
const LEAST_BACKLOG_MS = 150;

/** A room's sound for a listener whose picture is not known. */
export function roomSound(feed: Feed): SoundSource {
  return { feed, pictureLagMs: undefined, offsetMs: 0, closed: feed.closed };
}

/** Sends a sink one MP3 frame in each frame's time: the one that will be heard as its picture is seen. */
class SoundStream {
  readonly link: SoundLink;
  readonly #source: SoundSource;
  readonly #clock: Clock;
  readonly #output: SoundOutput;
  readonly #queue = new FrameQueue();
  #listening: { readonly feed: Feed; readonly leadMs: number; stop(): void } | undefined;
  #turnMs: number;

  constructor(source: SoundSource, sink: SoundSink, clock: Clock, mayPause: boolean) {
    this.#source = source;
    this.#clock = clock;
    this.link = new SoundLink(sink, clock);
    const { delayMs } = sink;
    this.#output = delayMs ? { delayMs, send: (mp3) => this.link.send(mp3) } : new PipedPlayer(this.link, mayPause);
    this.#turnMs = turnAt(clock.now());
  }

  /** Returns when to run again. */
  run(nowMs: number): number {
    const { latencyMs } = this.link;
    const { feed, pictureLagMs = latencyMs, offsetMs } = this.#source;
    const playerMs = this.#output.delayMs();
    const leadMs = Math.min(latencyMs + playerMs - pictureLagMs - offsetMs, MAX_SOUND_LEAD_MS - 2 * LEAD_STEP_MS);
    this.#listen(feed, Math.max(0, LEAD_STEP_MS * Math.floor(leadMs / LEAD_STEP_MS + 2)));
    // After a stall of this process that has let the player run dry, the sound that was missed is left out.
    if (nowMs - this.#turnMs > Math.max(playerMs, LEAST_BACKLOG_MS)) this.#turnMs = turnAt(nowMs);
    for (; this.#turnMs <= nowMs; this.#turnMs += BLOCK_MS) {
      const mp3 = this.#queue.take(this.#turnMs + leadMs, nowMs - this.#turnMs);
      if (!mp3) break;
      this.#output.send(mp3, this.#turnMs);
    }
    return turnAt(nowMs) + BLOCK_MS;
  }

  stop(): void {
    this.#listen(undefined, 0);
  }

  #listen(feed: Feed | undefined, leadMs: number): void {
    const before = this.#listening;
    if (feed !== before?.feed) this.#queue.clear();
    else if (!before || (leadMs <= before.leadMs && leadMs >= before.leadMs - LEAD_STEP_MS)) return;
    const hear = (mp3: Uint8Array, aheadMs?: number): void =>
      this.#queue.add(mp3, aheadMs === undefined ? undefined : this.#clock.now() + aheadMs);
    this.#listening = feed && { feed, leadMs, stop: feed.listen(hear, leadMs) };
    // This comes last, so that the feed's encoder does not stop and start again for its only listener.
    before?.stop();
  }
}

/** All streams take their turns at the same moments, so that the process wakes once for them. */
function turnAt(nowMs: number): number {
  return BLOCK_MS * Math.floor(nowMs / BLOCK_MS);
}

/** Sends sound to one listener, for as long as they take it and the source is open. */
export function streamSound(source: SoundSource, sink: SoundSink, options: SoundOptions = {}): Promise<SoundEnding> {
  const { signal, mayPause = false, clock = systemClock } = options;
  const stream = new SoundStream(source, sink, clock, mayPause);
  return new Promise((resolve) => {
    const timer = new ScheduledTask(clock, (nowMs) => {
      const ended = source.closed.aborted || signal?.aborted;
      const stalled = nowMs - stream.link.sentAtMs >= STALL_TIMEOUT_MS;
      if (!sink.signal.aborted && !ended && !stalled) return stream.run(nowMs);
      stream.stop();
      resolve(sink.signal.aborted ? 'gone' : ended ? 'ended' : 'stalled');
      return Infinity;
    });
    timer.wake();
  });
}
