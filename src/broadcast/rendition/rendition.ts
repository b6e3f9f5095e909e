import { Canvas, type Selection } from '../../picture/canvas.ts';
import type { Shape } from '../../picture/fit.ts';
import type { Look } from '../../terminal/drawing-modes.ts';
import type { CurrentFrame } from './current-frame.ts';
import { type FramePacket, PacketPool } from './frame-packet.ts';
import { RateControl } from './rate-control.ts';

export interface RenditionSpec extends Look {
  readonly shape: Shape;
  /** A step of the ladder, or Infinity. */
  readonly bytesPerSecond: number;
}

/** One turn of a broadcast. */
export interface Turn {
  readonly gate: CurrentFrame;
  /** Rises with each turn. */
  readonly stamp: number;
  readonly lambda: number;
  readonly now: number;
}

const REPAINTS = 3;

/** The film at one size, look and byte rate, encoded once for all who watch it so. */
export class Rendition {
  readonly spec: RenditionSpec;
  readonly cells: number;
  viewers = 0;
  /** The turn on which it was last painted. */
  stamp = 0;

  readonly #canvas: Canvas;
  /** Under a byte rate: what holds it, and the canvas as it was, to go back to after too costly a frame. */
  readonly #limit: { thrift: RateControl; before: Canvas } | undefined;
  readonly #packets = new Map<number | string, FramePacket | undefined>();
  readonly #packer = new PacketPool();
  #version = -1;
  #lambda = Infinity;

  /** With a `parent` of the same shape and look, it carries on from that one's picture. */
  constructor(spec: RenditionSpec, parent?: Rendition) {
    this.spec = spec;
    this.cells = spec.shape.cols * spec.shape.rows;
    this.#canvas = new Canvas(spec.shape, spec);
    if (spec.bytesPerSecond < Infinity) {
      this.#limit = { thrift: new RateControl(spec.bytesPerSecond, this.cells), before: new Canvas(spec.shape, spec) };
    }
    if (parent) {
      this.#canvas.copy(parent.#canvas);
      this.stamp = parent.stamp;
    }
  }

  /** Whether painting could change anything. */
  isBehind({ gate, stamp, lambda }: Turn): boolean {
    return stamp > this.stamp && (gate.version !== this.#version || lambda < this.#lambda);
  }

  /** Returns false when the byte rate leaves this frame out. */
  paint({ gate, stamp, lambda: least, now }: Turn): boolean {
    const limit = this.#limit;
    let lambda = limit ? limit.thrift.plan(least, gate.frameMs, now) : least;
    if (lambda === undefined) return false;
    limit?.before.copy(this.#canvas);
    this.#canvas.paint(gate.slide, lambda, stamp);

    if (limit) {
      let bytes = this.#canvas.emit({ from: stamp, flush: true }).length;
      for (let repaints = 0; bytes > limit.thrift.mostBytes && repaints < REPAINTS; repaints++) {
        lambda = limit.thrift.coarsen(bytes);
        this.#canvas.copy(limit.before);
        this.#canvas.paint(gate.slide, lambda, stamp);
        bytes = this.#canvas.emit({ from: stamp, flush: true }).length;
      }
      limit.thrift.spend(bytes, now);
    }
    this.stamp = stamp;
    this.#version = gate.version;
    this.#lambda = lambda;
    this.#packets.clear();
    return true;
  }

  /** Viewers who ask for the same cells get the same packet. Undefined when there are none. */
  packet(selection: Selection): FramePacket | undefined {
    const { from, flush, shown, old, hidden } = selection;
    const key = shown || old || hidden ? JSON.stringify(selection) : 2 * from + Number(flush);
    if (!this.#packets.has(key)) this.#packets.set(key, this.#packer.pack(this.#canvas.emit(selection)));
    return this.#packets.get(key);
  }

  /** The turn's packets have all been written. */
  endTurn(): void {
    if (this.#packets.size === 0) return;
    this.#packets.clear();
    this.#packer.reclaim();
  }

  free(): void {
    this.#canvas.free();
    this.#limit?.before.free();
  }
}
