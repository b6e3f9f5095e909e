// A player behind a pipe plays all that it is given, in order, and tells nothing. So it is late by whatever has once
// piled up before it: while it started, or behind a stall. The only cure is to let it run dry. If it is then given a
// burst of silence, and after that one frame for each that it plays, its delay is the length of that burst.
import { isSilent, SILENT_FRAME } from '../../media/sound/mp3-frame.ts';
import { BLOCK_MS } from '../../media/sound/pcm.ts';
import type { SoundLink } from './link.ts';

// The burst. It is also how long a frame may be held up on its way, behind a large picture, without a gap.
const CUSHION_FRAMES = 10;
export const CUSHION_MS = CUSHION_FRAMES * BLOCK_MS;
// What mpv and ffplay add to it, with their sound server.
const OUTPUT_MS = 30;
// With this much a player knows the format, and opens its sound card.
const OPENING_FRAMES = 16;
// How long a player is given to start and to play that.
const OPENING_MS = 1800;
// A player is also let run dry where nobody hears it: in every long silence, and now and then in a short one.
const LONG_SILENCE_FRAMES = 50;
const DRAIN_EVERY_MS = 30_000;
const MAX_DRAIN_FRAMES = 3000 / BLOCK_MS;

/** From a frame's arrival until it is heard. */
export const PIPED_PLAYER_DELAY_MS = CUSHION_MS + OUTPUT_MS;

type PipeState =
  | { readonly name: 'new' | 'flowing' }
  /** Silent frames are being kept back. */
  | { readonly name: 'quiet'; frames: number }
  /** Frames are on their way that will arrive late, all at once. */
  | { readonly name: 'stalled'; readonly piledMs: number }
  | { readonly name: 'draining'; readonly untilMs: number };

/** Holds the delay of a player behind a pipe at `PIPED_PLAYER_DELAY_MS`. */
export class PipedPlayer {
  readonly #link: SoundLink;
  readonly #mayPause: boolean;
  #state: PipeState = { name: 'new' };
  #drainedAtMs = -Infinity;
  #turnMs = -Infinity;
  #silentFrames = 0;

  /** Without `mayPause` the stream is broken only by a stall, as one that may be recorded must be. */
  constructor(link: SoundLink, mayPause: boolean) {
    this.#link = link;
    this.#mayPause = mayPause;
  }

  /** Each turn is a frame's length after the last, unless this process has stalled for longer than the cushion. */
  send(mp3: Uint8Array, turnMs: number): void {
    if (turnMs - this.#turnMs > CUSHION_MS && this.#state.name === 'flowing') this.#fill(CUSHION_FRAMES);
    this.#turnMs = turnMs;
    this.#silentFrames = isSilent(mp3) ? this.#silentFrames + 1 : 0;
    const delayMs = this.#link.takeDelayMs();
    if (delayMs > PIPED_PLAYER_DELAY_MS && this.#state.name === 'flowing') {
      this.#link.mark();
      this.#state = { name: 'stalled', piledMs: delayMs };
    }
    this.#state = this.#next(turnMs);
    if (this.#state.name === 'flowing') this.#link.send(mp3);
  }

  #next(nowMs: number): PipeState {
    const state = this.#state;
    switch (state.name) {
      case 'new':
        if (!this.#mayPause) return this.#fill(CUSHION_FRAMES);
        this.#fill(OPENING_FRAMES);
        return { name: 'draining', untilMs: nowMs + OPENING_MS };
      case 'flowing':
        return this.#mayPause && this.#isTimeToDrain(nowMs) ? { name: 'quiet', frames: 1 } : state;
      case 'quiet':
        if (this.#silentFrames > 0 && state.frames++ < MAX_DRAIN_FRAMES) return state;
        if (state.frames > 2 * CUSHION_FRAMES) this.#drainedAtMs = nowMs;
        return this.#fill(Math.min(state.frames, CUSHION_FRAMES));
      case 'stalled':
        return this.#link.isSettled ? { name: 'draining', untilMs: nowMs + state.piledMs + CUSHION_MS } : state;
      case 'draining':
        return nowMs < state.untilMs || !this.#link.isSettled ? state : this.#fill(CUSHION_FRAMES);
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
