import type { Selection } from '../picture/canvas.ts';
import type { Rect } from '../terminal/geometry.ts';
import { MarginsAndCaptions } from './margins-and-captions.ts';
import type { LoadGovernor } from './pacing/load-governor.ts';
import { Pacer } from './pacing/pacer.ts';
import { CURSOR_MARK, type FramePacket } from './rendition/frame-packet.ts';
import type { Renditions } from './rendition/pool.ts';
import type { Rendition, Turn } from './rendition/rendition.ts';
import type { Caption, Meter, Subscription, SubscriptionOptions, SubscriptionStats, Viewport } from './subscription.ts';
import type { WriteBatch } from './write-batch.ts';

/** What a seat needs of its broadcast. */
export interface SubscriberContext {
  readonly renditions: Renditions;
  readonly governor: LoadGovernor;
  readonly meter: Meter;
  readonly courier: WriteBatch;
  now(): number;
  /** Paints the rendition for this turn, if it should be and has not been. */
  paint(rendition: Rendition, turn: Turn): void;
  /** Serves the seat soon, without waiting for the next frame. */
  hurry(seat: Subscriber): void;
  remove(seat: Subscriber): void;
}

interface Place {
  readonly surround: MarginsAndCaptions;
  rendition: Rendition;
  /** The screen lacks the cells with this stamp or a later one. */
  from: number;
  /** After a change of rendition: from this row on, cells older than the change are still the old rendition's. */
  owed: { row: number; before: number } | undefined;
}

// More than any film takes at any quality, so a higher allowance is as good as none.
const PLENTY_BYTES_PER_CELL_SECOND = 300;
const REPAY_OVER_FRAMES = 24;
const NO_CHUNKS: readonly Uint8Array[] = [];

/** Keeps one viewer's screen in step with a rendition. */
export class Subscriber implements Subscription {
  readonly #house: SubscriberContext;
  readonly #options: SubscriptionOptions;
  readonly #pacer: Pacer;
  #view: Viewport;
  #captions: readonly Caption[] = [];
  #place: Place | undefined;
  #left = false;

  constructor(house: SubscriberContext, options: SubscriptionOptions) {
    this.#house = house;
    this.#options = options;
    this.#view = options.view;
    this.#pacer = new Pacer(options.marks !== 'none', house.now());
  }

  setView(view: Viewport): void {
    this.#view = view;
    this.unplace();
    this.#house.hurry(this);
  }

  setCaptions(captions: readonly Caption[]): void {
    this.#captions = captions;
  }

  receipt(): void {
    const lagMs = this.#pacer.receive(this.#house.now(), this.#house.governor.ownDelayMs);
    if (lagMs !== undefined) this.#house.meter.lag(lagMs);
  }

  stats(): SubscriptionStats {
    return this.#pacer.stats;
  }

  leave(): number {
    if (!this.#left) {
      this.#left = true;
      this.unplace();
      this.#house.remove(this);
    }
    return this.#pacer.outstandingMarks;
  }

  /** Forgets where the picture is, so that the next turn lays the screen out afresh. */
  unplace(): void {
    if (this.#place) this.#house.renditions.leave(this.#place.rendition);
    this.#place = undefined;
  }

  /** Decides what to send on this turn, and leaves it with the courier. */
  serve(turn: Turn): void {
    if (this.#left) return;
    try {
      this.#serve(turn);
    } catch (error) {
      this.fail(error);
    }
  }

  fail(error: unknown): void {
    if (this.#left) return;
    this.leave();
    this.#options.onFault(error);
  }

  #serve(turn: Turn): void {
    const cells = this.#place?.rendition.cells ?? Infinity;
    const plenty = PLENTY_BYTES_PER_CELL_SECOND * cells;
    if (!this.#pacer.takeTurn(this.#options.link.queuedBytes, plenty, this.#house.governor.ownDelayMs, turn.now)) {
      this.#skip(turn.now);
      return;
    }
    if (!this.#place) this.#layOut(turn);
    const place = this.#place;
    if (!place) return;
    const bytesPerSecond = this.#bytesPerSecond(place.rendition.cells);
    if (bytesPerSecond !== place.rendition.spec.bytesPerSecond) this.#changeRate(place, bytesPerSecond, turn);
    this.#house.paint(place.rendition, turn);

    const update = place.surround.shows(this.#captions) ? undefined : place.surround.update(this.#captions);
    this.#send(update?.chunks ?? NO_CHUNKS, this.#catchUp(place, update?.uncovered), turn.now);
  }

  #skip(now: number): void {
    this.#house.meter.skipped();
    if (this.#pacer.isStalled(now)) {
      this.leave();
      this.#options.onStall();
    } else if (this.#pacer.takeProbe(now)) {
      this.#mark();
    }
  }

  #bytesPerSecond(cells: number): number {
    const allowed = Math.min(this.#pacer.allowance, this.#house.governor.ceiling);
    return allowed < PLENTY_BYTES_PER_CELL_SECOND * cells ? allowed : Infinity;
  }

  #layOut({ gate }: Turn): void {
    const { renditions } = this.#house;
    const { screen, footRows, colors, glyphs } = this.#view;
    const shape = renditions.shapeFor(gate.slide, this.#view);
    const picture = {
      col: (screen.cols - shape.cols) >> 1,
      row: Math.max(0, screen.rows - footRows - shape.rows) >> 1,
      cols: shape.cols,
      rows: shape.rows,
    };
    const bytesPerSecond = this.#bytesPerSecond(shape.cols * shape.rows);
    const rendition = renditions.join({ shape, colors, glyphs, bytesPerSecond });
    this.#place = { surround: new MarginsAndCaptions(this.#view, picture), rendition, from: 0, owed: undefined };
    this.#options.onLayout(picture);
  }

  /**
   * A whole repaint would choke a link that is slow already. But the two renditions show much the same, so the new
   * one's changes go straight over the old picture, and the cells that they miss follow a few rows at a time.
   */
  #changeRate(place: Place, bytesPerSecond: number, { stamp }: Turn): void {
    const { renditions } = this.#house;
    const old = place.rendition;
    const inStep = place.from > old.stamp;
    place.rendition = renditions.join({ ...old.spec, bytesPerSecond }, inStep ? old : undefined);
    renditions.leave(old);
    if (place.rendition.viewers > 1) {
      place.from = Math.min(place.from, stamp);
      place.owed = { row: 0, before: place.from };
    } else if (!inStep) {
      place.from = 0;
      place.owed = undefined;
    }
  }

  #catchUp(place: Place, uncovered: readonly Rect[] | undefined): FramePacket | undefined {
    const { rendition, surround, from, owed } = place;
    if (from > rendition.stamp && !uncovered && !owed) return undefined;
    let old: Selection['old'];
    if (owed) {
      const { cols, rows } = surround.picture;
      const band = Math.ceil(rows / REPAY_OVER_FRAMES);
      old = { rect: { col: 0, row: owed.row, cols, rows: band }, before: owed.before };
      owed.row += band;
      if (owed.row >= rows) place.owed = undefined;
    }
    place.from = Math.max(from, rendition.stamp + 1);
    return rendition.packet({
      from,
      flush: surround.picture.col === 0,
      shown: uncovered,
      old,
      hidden: surround.hidden,
    });
  }

  #send(chunks: readonly Uint8Array[], packet: FramePacket | undefined, now: number): void {
    if (!packet && chunks.length === 0) return;
    const { link, marks } = this.#options;
    const { courier, governor, meter } = this.#house;
    let bytes = packet?.plain.length ?? 0;
    for (const chunk of chunks) bytes += chunk.length;
    governor.sent(bytes, now);
    if (packet) meter.sent(bytes);

    const spare = governor.hasSpareMarks(now);
    if (this.#pacer.takeBareMark(spare, now)) this.#mark();
    const marked = this.#pacer.send(bytes, packet !== undefined, governor.markIntervalMs, spare, now);
    if (marked) governor.marked(now);
    const markInPacket = marked && marks === 'cursor' && packet !== undefined;
    const picture = markInPacket ? packet.marked : packet?.plain;
    courier.post(this, link, !picture ? chunks : chunks.length === 0 ? [picture] : [...chunks, picture], packet);
    if (marked && !markInPacket) this.#mark();
  }

  #mark(): void {
    const { link, marks } = this.#options;
    this.#house.courier.post(this, link, marks === 'cursor' ? [CURSOR_MARK] : 'mark');
  }
}
