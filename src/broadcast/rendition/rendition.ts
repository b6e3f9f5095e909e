import {
  createEncoder,
  type Encoder,
  plentyBytesPerSecond,
  type Selection,
  type Shape,
} from '../../picture/encoder.ts';
import { GLYPH_SPECS, type Look } from '../../terminal/drawing-modes.ts';
import { ConstantQuality } from './constant-quality.ts';
import type { CurrentFrame } from './current-frame.ts';
import { type FramePacket, PacketPool, wireBytes } from './frame-packet.ts';
import { RateControl } from './rate-control.ts';

export interface RenditionSpec extends Look {
  readonly shape: Shape;
  /** Whether its viewers' links deflate what they are sent. */
  readonly compressed: boolean;
  /** On the wire: a step of the ladder, or Infinity. */
  readonly bytesPerSecond: number;
}

/** One round of a broadcast, in which each viewer is sent what their screen lacks, or is skipped. */
export interface Turn {
  readonly current: CurrentFrame;
  /** Rises with each turn. */
  readonly stamp: number;
  /** The squared error that a byte must remove to be worth sending, in ordinary footage that moves. */
  readonly lambda: number;
  readonly now: number;
}

/** In each turn the basic tier is served first, and the costly one gets the time that is left. */
export const TIERS = ['basic', 'costly'] as const;
export type Tier = (typeof TIERS)[number];

/** Whatever is finer than half blocks is costly. */
export function tierOf({ glyphs }: Look): Tier {
  const { grid, images } = GLYPH_SPECS[glyphs];
  return images || grid[0] * grid[1] > 2 ? 'costly' : 'basic';
}

// A frame that overshoots the byte rate is painted again, more coarsely, up to this many times.
const REPAINTS = 3;

/** The film at one size, look and byte rate, encoded once for all who watch it so. */
export class Rendition {
  readonly spec: RenditionSpec;
  readonly cells: number;
  readonly plentyBytesPerSecond: number;
  readonly tier: Tier;
  viewers = 0;
  /** The turn on which it was last painted. */
  stamp = 0;

  readonly #encoder: Encoder;
  readonly #qualityControl: ConstantQuality;
  readonly #rateControl: RateControl | undefined;
  readonly #packets = new Map<number | string, FramePacket | undefined>();
  readonly #packer = new PacketPool();
  #version = -1;
  #lambda = Infinity;

  /** With a `parent` of the same shape and look, it carries on from that one's picture. */
  constructor(spec: RenditionSpec, parent?: Rendition) {
    this.spec = spec;
    this.cells = spec.shape.cols * spec.shape.rows;
    this.plentyBytesPerSecond = plentyBytesPerSecond(spec.shape, spec.glyphs);
    this.tier = tierOf(spec);
    this.#encoder = createEncoder(spec.shape, spec, spec.bytesPerSecond);
    this.#qualityControl = new ConstantQuality(this.cells, spec.glyphs);
    if (spec.bytesPerSecond < Infinity && !this.#encoder.holdsRate)
      this.#rateControl = new RateControl(spec.bytesPerSecond, this.cells, spec.compressed);
    if (parent) {
      this.#encoder.copy(parent.#encoder);
      this.stamp = parent.stamp;
      this.#qualityControl.factor = parent.#qualityControl.factor;
    }
  }

  /** Whether painting could change anything. */
  isBehind(turn: Turn): boolean {
    if (turn.stamp <= this.stamp) return false;
    return turn.current.version !== this.#version || this.#leastLambda(turn) < this.#lambda || !!this.#encoder.busy;
  }

  #leastLambda({ current, lambda, now }: Turn): number {
    return current.sharpen(lambda * this.#qualityControl.factor, now);
  }

  /** Returns false when the byte rate leaves this frame out. */
  paint(turn: Turn): boolean {
    const { current, stamp, now } = turn;
    const least = this.#leastLambda(turn);
    const rate = this.#rateControl;
    let lambda = rate ? rate.plan(least, current.frameMs, now) : least;
    if (lambda === undefined) return false;
    const undo = rate && this.#encoder.checkpoint?.();
    this.#paintAt(lambda, current, stamp, now);

    if (rate) {
      let bytes = this.#changedBytes();
      for (let repaints = 0; undo && bytes > rate.mostBytes && repaints < REPAINTS; repaints++) {
        lambda = rate.coarsen(bytes);
        undo();
        this.#paintAt(lambda, current, stamp, now);
        bytes = this.#changedBytes();
      }
      rate.spend(bytes, now);
    }
    // A frame that was sharpened, or coarsened to fit the byte rate, is meant to have another error.
    if (lambda === turn.lambda * this.#qualityControl.factor)
      this.#qualityControl.learn(turn.lambda, this.#encoder, now);
    this.stamp = stamp;
    this.#version = current.version;
    this.#lambda = lambda;
    return true;
  }

  #paintAt(lambda: number, { input, frameMs }: CurrentFrame, stamp: number, now: number): void {
    this.#encoder.paint(input, lambda, stamp, this.spec.compressed, { now, frameMs });
    this.#packets.clear();
  }

  /** What the frame just painted takes on the wire. Viewers who are in step go on to share the packet. */
  #changedBytes(): number {
    return wireBytes(this.packet({ from: this.stamp + 1, flush: true })?.plain, this.spec.compressed);
  }

  /** Viewers who ask for the same cells get the same packet. Undefined when there are none. */
  packet(selection: Selection): FramePacket | undefined {
    const { from, flush, shown, old, hidden } = selection;
    const key = shown || old || hidden ? JSON.stringify(selection) : 2 * from + Number(flush);
    if (!this.#packets.has(key)) this.#packets.set(key, this.#packer.pack(this.#encoder.emit(selection)));
    return this.#packets.get(key);
  }

  /** The turn's packets have all been written. */
  endTurn(): void {
    if (this.#packets.size === 0) return;
    this.#packets.clear();
    this.#packer.reclaim();
  }

  free(): void {
    this.#encoder.free();
  }
}
