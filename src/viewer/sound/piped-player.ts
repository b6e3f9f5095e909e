// A player behind a pipe plays all that it is given, in order, and tells nothing. So it is late by whatever has once
// piled up before it: while it started, or behind a stall. The only cure is to let it run dry. If it is then given a
// burst of silence, and after that one frame for each that it plays, its delay is the length of that burst.
import { isSilent, SILENT_FRAME } from '../../media/sound/mp3-format.ts';
import { BLOCK_MS } from '../../media/sound/pcm.ts';
import type { SoundLink } from './flow-control.ts';

// The burst, which is also how long a frame may be held up on its way without a gap. A rough link earns a longer one.
const CUSHION_FRAMES = { least: 10, step: 5, most: 25 };
// A link is rough if a frame arrives with less than this to spare, and calm again once one is held up no longer.
const SPARE_MS = 80;
// What mpv and ffplay add to the cushion, with their sound server.
const OUTPUT_MS = 30;
// With this much a player knows the format, and opens its sound card.
const OPENING_FRAMES = 16;
// How long a player is given to start and to play that.
const OPENING_MS = 1800;
// A player is also let run dry where nobody hears it: in every long silence, and now and then in a short one.
const LONG_SILENCE_FRAMES = 50;
const DRAIN_EVERY_MS = 30_000;
const MAX_DRAIN_FRAMES = 3000 / BLOCK_MS;

/** Takes a stream's frames to its player. */
export interface SoundOutput {
  /** From a frame's arrival until it is heard. */
  delayMs(): number;
  /** Each turn is a frame's length after the last, unless this process has stalled for longer than the delay. */
  send(mp3: Uint8Array, turnMs: number): void;
}

type PipeState =
  | { readonly name: 'new' | 'flowing' }
  /** Silent frames are being kept back. */
  | { readonly name: 'quiet'; readonly sinceMs: number }
  /** Frames are on their way that will arrive late, all at once. */
  | { readonly name: 'stalled'; readonly piledMs: number }
  | { readonly name: 'draining'; readonly untilMs: number };

/** Keeps the delay of a player behind a pipe known. */
export class PipedPlayer implements SoundOutput {
  readonly #link: SoundLink;
  readonly #mayPause: boolean;
  #state: PipeState = { name: 'new' };
  #cushion = CUSHION_FRAMES.least;
  /** The longest that a frame has been held up since the link was last calm. */
  #worstMs = 0;
  #drainedAtMs = -Infinity;
  #turnMs = -Infinity;
  #silentFrames = 0;

  /** Without `mayPause` the stream is broken only by a stall, as one that may be recorded must be. */
  constructor(link: SoundLink, mayPause: boolean) {
    this.#link = link;
    this.#mayPause = mayPause;
  }

  delayMs(): number {
    return this.#cushion * BLOCK_MS + OUTPUT_MS;
  }

  send(mp3: Uint8Array, turnMs: number): void {
    const heldUpMs = this.#link.takeHeldUpMs();
    if (this.#state.name === 'flowing') this.#watchLink(heldUpMs, turnMs);
    else if (this.#state.name === 'stalled') this.#worstMs = Math.max(this.#worstMs, heldUpMs ?? 0);
    this.#turnMs = turnMs;
    this.#silentFrames = isSilent(mp3) ? this.#silentFrames + 1 : 0;
    this.#state = this.#next(turnMs);
    if (this.#state.name === 'flowing') this.#link.send(mp3);
  }

  #watchLink(heldUpMs: number | undefined, turnMs: number): void {
    const lateMs = Math.max(heldUpMs ?? 0, this.#link.overdueMs);
    this.#worstMs = Math.max(this.#worstMs, heldUpMs ?? 0);
    if (turnMs - this.#turnMs > this.#cushion * BLOCK_MS) {
      this.#fill(this.#cushion);
    } else if (lateMs > this.delayMs()) {
      this.#link.mark();
      this.#state = { name: 'stalled', piledMs: lateMs };
    } else if (heldUpMs !== undefined && lateMs < SPARE_MS) {
      this.#fill(this.#growCushion());
    }
  }

  /** Gives the frames that were added. A delay that no cushion would have covered is no reason for any. */
  #growCushion(): number {
    const { step, most } = CUSHION_FRAMES;
    const wasRough = this.#worstMs > this.#cushion * BLOCK_MS - SPARE_MS && this.#worstMs < most * BLOCK_MS;
    const added = wasRough ? Math.min(step, most - this.#cushion) : 0;
    this.#cushion += added;
    this.#worstMs = 0;
    return added;
  }

  #next(nowMs: number): PipeState {
    const state = this.#state;
    switch (state.name) {
      case 'new':
        if (!this.#mayPause) return this.#fill(this.#cushion);
        this.#fill(OPENING_FRAMES);
        return { name: 'draining', untilMs: nowMs + OPENING_MS };
      case 'flowing':
        return this.#mayPause && this.#isTimeToDrain(nowMs) ? { name: 'quiet', sinceMs: nowMs } : state;
      case 'quiet': {
        const keptBack = (nowMs - state.sinceMs) / BLOCK_MS;
        if (this.#silentFrames > 0 && keptBack < MAX_DRAIN_FRAMES) return state;
        if (keptBack > 2 * this.#cushion) this.#drainedAtMs = nowMs;
        return this.#fill(Math.min(keptBack, this.#cushion));
      }
      case 'stalled':
        if (!this.#link.isSettled) return state;
        this.#growCushion();
        return { name: 'draining', untilMs: nowMs + state.piledMs + this.delayMs() };
      case 'draining':
        return nowMs < state.untilMs || !this.#link.isSettled ? state : this.#fill(this.#cushion);
    }
  }

  #isTimeToDrain(nowMs: number): boolean {
    const isDue = nowMs - this.#drainedAtMs > DRAIN_EVERY_MS;
    return this.#silentFrames === LONG_SILENCE_FRAMES || (this.#silentFrames === 1 && isDue);
  }

  #fill(frames: number): PipeState {
    for (let sent = 0; sent < frames; sent++) this.#link.send(SILENT_FRAME);
    return { name: 'flowing' };
  }
}
