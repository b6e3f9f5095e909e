// A player behind a pipe plays all that it is given, in order, and tells nothing. So it is late by whatever has once
// piled up before it: while it started, or behind a stall. The only cure is to let it run dry. If it is then given a
// burst of silence, and after that one frame for each that it plays, its delay is the length of that burst.
import { isSilent, SILENT_FRAME } from '../../media/sound/mp3-frame.ts';
import { BLOCK_MS } from '../../media/sound/pcm.ts';
import type { SoundLink } from './link.ts';

// The burst. It is also how long a frame may be held up on its way, behind a large picture, without a gap.
const CUSHION_FRAMES = 10;
const CUSHION_MS = CUSHION_FRAMES * BLOCK_MS;
// What mpv and ffplay add to it, with their sound server.
const OUTPUT_MS = 30;
// With this much a player knows the format, and opens its sound card.
const OPENING_FRAMES = 16;
// How long a player is given to start and to play that.
const OPENING_MS = 1300;
// A player is let run dry in a silence, where nobody hears it, this often and for this long at most.
const DRAIN_EVERY_MS = 20_000;
const DRAIN_MS = 1000;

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

  /** Without `mayPause` the stream is broken only by a stall, as one that may be recorded must be. */
  constructor(link: SoundLink, mayPause: boolean) {
    this.#link = link;
    this.#mayPause = mayPause;
  }

  /** Call it once for each frame's length of time. */
  send(mp3: Uint8Array, nowMs: number): void {
    const delayMs = this.#link.takeDelayMs();
    if (delayMs > PIPED_PLAYER_DELAY_MS && this.#state.name === 'flowing') {
      this.#link.mark();
      this.#state = { name: 'stalled', piledMs: delayMs };
    }
    this.#state = this.#next(mp3, nowMs);
    if (this.#state.name === 'flowing') this.#link.send(mp3);
  }

  #next(mp3: Uint8Array, nowMs: number): PipeState {
    const state = this.#state;
    switch (state.name) {
      case 'new':
        if (!this.#mayPause) return this.#fill(CUSHION_FRAMES);
        this.#fill(OPENING_FRAMES);
        return { name: 'draining', untilMs: nowMs + OPENING_MS };
      case 'flowing':
        if (!this.#mayPause || nowMs - this.#drainedAtMs < DRAIN_EVERY_MS || !isSilent(mp3)) return state;
        return { name: 'quiet', frames: 1 };
      case 'quiet':
        if (isSilent(mp3) && state.frames++ < DRAIN_MS / BLOCK_MS) return state;
        if (state.frames > 2 * CUSHION_FRAMES) this.#drainedAtMs = nowMs;
        return this.#fill(Math.min(state.frames, CUSHION_FRAMES));
      case 'stalled':
        return this.#link.isSettled ? { name: 'draining', untilMs: nowMs + state.piledMs + CUSHION_MS } : state;
      case 'draining':
        return nowMs < state.untilMs || !this.#link.isSettled ? state : this.#fill(CUSHION_FRAMES);
    }
  }

  #fill(frames: number): PipeState {
    for (let sent = 0; sent < frames; sent++) this.#link.send(SILENT_FRAME);
    return { name: 'flowing' };
  }
}
