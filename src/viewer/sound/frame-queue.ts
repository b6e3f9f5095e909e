import { SILENT_FRAME } from '../../media/sound/mp3-format.ts';
import { BLOCK_MS } from '../../media/sound/pcm.ts';

// Sound that is in step is left alone until it is this far out, since every correction is a click.
const TOLERANCE_MS = 22;
// A frame that is late is waited for this long, which a player's own buffer covers.
const PATIENCE_MS = 150;
// Frames that carry no time would stay late for good after a hiccup, so no more than this many wait.
const MAX_UNTIMED_FRAMES = 10;

/** One listener's MP3 frames, from their arrival until their turn. It keeps time by cutting frames or adding silence. */
export class FrameQueue {
  #frames: { readonly mp3: Uint8Array; readonly dueMs: number | undefined }[] = [];
  #inStep = false;

  /** `dueMs` is when the frame's picture is due. A frame without it takes the next turn. */
  add(mp3: Uint8Array, dueMs: number | undefined): void {
    if (this.#frames.push({ mp3, dueMs }) > MAX_UNTIMED_FRAMES && dueMs === undefined) this.#frames.shift();
  }

  clear(): void {
    this.#frames = [];
    this.#inStep = false;
  }

  /** The frame for the picture at `dueMs`, or else silence. Undefined means: ask again, having waited a little more. */
  take(dueMs: number, waitedMs: number): Uint8Array | undefined {
    const frames = this.#frames;
    const earlyMs = (): number => (frames[0]?.dueMs ?? dueMs) - dueMs;
    if (this.#inStep && frames.length === 0 && waitedMs < PATIENCE_MS) return undefined;
    if (!this.#inStep || Math.abs(earlyMs()) > TOLERANCE_MS) while (earlyMs() < -BLOCK_MS / 2) frames.shift();
    this.#inStep = frames.length > 0 && earlyMs() <= (this.#inStep ? TOLERANCE_MS : BLOCK_MS / 2);
    return this.#inStep ? frames.shift()?.mp3 : SILENT_FRAME;
  }
}
