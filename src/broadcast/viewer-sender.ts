import { plentyBytesPerSecond, type Selection } from '../picture/encoder.ts';
import type { Rect } from '../terminal/size-and-rect.ts';
import type { Caption, Meter, Subscription, SubscriptionOptions, SubscriptionStats, Viewport } from './interface.ts';
import { MarginsAndCaptions } from './margins-and-captions.ts';
import type { LoadGovernor } from './pacing/load-governor.ts';
import { Pacer } from './pacing/pacer.ts';
import { CURSOR_MARK, type FramePacket, wireBytes } from './rendition/frame-packet.ts';
import type { RenditionPool } from './rendition/pool.ts';
import { type Rendition, type RenditionSpec, type Tier, type Turn, tierOf } from './rendition/rendition.ts';

/** What all the broadcasts of a process share. */
export interface SharedServices {
  readonly governor: LoadGovernor;
  readonly meter: Meter;
  /** Monotonic milliseconds. */
  readonly now: () => number;
}

/** What a subscriber needs of its broadcast. */
export interface SubscriberContext {
  readonly services: SharedServices;
  readonly renditions: RenditionPool;
  /** Gives the subscriber a turn soon, without waiting for the next frame. */
  hurry(subscriber: ViewerSender): void;
  remove(subscriber: ViewerSender): void;
}

/** What a viewer's screen shows, and how far it lags behind its rendition. */
interface ScreenState {
  readonly margins: MarginsAndCaptions;
  rendition: Rendition;
  /** The screen lacks the cells with this stamp or a later one. */
  from: number;
  /** After a change of rendition: from this row on, cells older than the change are still the old rendition's. */
  owed: { row: number; before: number } | undefined;
}

const REPAY_OVER_FRAMES = 24;
const NO_CHUNKS: readonly Uint8Array[] = [];

/** Keeps one viewer's screen in step with a rendition. If anything throws, only that viewer is dropped. */
export class ViewerSender implements Subscription {
  tier: Tier;
  readonly #broadcast: SubscriberContext;
  readonly #services: SharedServices;
  readonly #options: SubscriptionOptions;
  readonly #pacer: Pacer;
  #view: Viewport;
  #captions: readonly Caption[] = [];
  #screen: ScreenState | undefined;
  #left = false;

  // These five are what `prepare` leaves for `flush` to write, in this order.
  #markBefore = false;
  #chunks = NO_CHUNKS;
  #packet: FramePacket | undefined;
  #chunksAfter = NO_CHUNKS;
  #markAfter = false;

  constructor(broadcast: SubscriberContext, options: SubscriptionOptions) {
    this.#broadcast = broadcast;
    this.#services = broadcast.services;
    this.#options = options;
    this.#view = options.view;
    this.tier = tierOf(options.view);
    this.#pacer = new Pacer(options.marks !== 'none', this.#services.now(), options.link.sound !== undefined);
  }

  setView(view: Viewport): void {
    this.#view = view;
    this.tier = tierOf(view);
    this.dropLayout();
    this.#broadcast.hurry(this);
  }

  setCaptions(captions: readonly Caption[]): void {
    this.#captions = captions;
  }

  receipt(): void {
    const { governor, meter, now } = this.#services;
    const lagMs = this.#pacer.receive(now(), governor.ownDelayMs);
    if (lagMs !== undefined) meter.lag(lagMs);
  }

  stats(): SubscriptionStats {
    return { ...this.#pacer.stats };
  }

  leave(): number {
    if (!this.#left) {
      this.#left = true;
      this.dropLayout();
      this.#broadcast.remove(this);
    }
    return this.#pacer.outstandingMarks;
  }

  /** Forgets where the picture is, so that the next turn lays the screen out afresh. */
  dropLayout(): void {
    if (this.#screen) this.#broadcast.renditions.leave(this.#screen.rendition);
    this.#screen = undefined;
  }

  /** Decides what to send on this turn. */
  prepare(turn: Turn): void {
    if (this.#left) return;
    try {
      const plenty = this.#screen?.rendition.plentyBytesPerSecond ?? Infinity;
      const { ownDelayMs } = this.#services.governor;
      if (this.#pacer.takeTurn(this.#options.link.queuedBytes, plenty, ownDelayMs, turn.now)) this.#draw(turn);
      else this.#skip(turn.now);
    } catch (error) {
      this.#fail(error);
    }
  }

  /** Writes what `prepare` decided on. */
  flush(): void {
    if (this.#left) return;
    const { link, marks } = this.#options;
    const packet = this.#packet;
    // The marked packet is another chunk, which would have to be deflated again.
    const mayHoldMark = packet !== undefined && !link.compressed && this.#chunksAfter.length === 0;
    const markInPacket = this.#markAfter && marks === 'cursor' && mayHoldMark;
    try {
      if (this.#markBefore) this.#mark();
      const picture = markInPacket ? packet.marked : packet?.plain;
      // Most writes are a picture alone, and spreading even empty lists shows in a crowd.
      if (picture && this.#chunks.length + this.#chunksAfter.length === 0) link.write(picture);
      else if (picture) link.write(...this.#chunks, picture, ...this.#chunksAfter);
      else if (this.#chunks.length > 0) link.write(...this.#chunks);
      if (packet && link.queuedBytes > 0) packet.held = true;
      if (this.#markAfter && !markInPacket) this.#mark();
    } catch (error) {
      this.#fail(error);
    }
    this.#markBefore = this.#markAfter = false;
    this.#chunks = this.#chunksAfter = NO_CHUNKS;
    this.#packet = undefined;
  }

  #mark(): void {
    const { link, marks } = this.#options;
    if (marks === 'cursor') link.write(CURSOR_MARK);
    else link.mark?.();
  }

  #fail(error: unknown): void {
    if (this.#left) return;
    this.leave();
    this.#options.onFault(error);
  }

  #skip(now: number): void {
    this.#services.meter.skipped();
    if (this.#pacer.isStalled(now)) {
      this.leave();
      this.#options.onStall();
    } else {
      this.#markBefore = this.#pacer.takeProbe(now);
    }
  }

  #draw(turn: Turn): void {
    if (!this.#screen) this.#layOut(turn);
    const screen = this.#screen;
    // The viewer may have left, or changed their view, on hearing of the layout.
    if (!screen) return;
    const { spec } = screen.rendition;
    const bytesPerSecond = this.#bytesPerSecond(screen.rendition.plentyBytesPerSecond);
    const { compressed = false } = this.#options.link;
    if (bytesPerSecond !== spec.bytesPerSecond || compressed !== spec.compressed) {
      this.#changeRendition(screen, { ...spec, compressed, bytesPerSecond }, turn);
    }
    this.#paint(screen.rendition, turn);

    const update = screen.margins.update(this.#captions);
    this.#chunks = update?.chunks ?? NO_CHUNKS;
    this.#packet = this.#catchUp(screen, update?.uncovered);
    if (this.#packet && screen.margins.images)
      [this.#chunks, this.#chunksAfter] = screen.margins.aroundImage(this.#chunks);
    if (this.#packet || this.#chunks.length > 0) this.#account(compressed, turn.now);
  }

  #bytesPerSecond(plenty: number): number {
    const allowed = Math.min(this.#pacer.allowance, this.#services.governor.ceiling);
    return allowed < plenty ? allowed : Infinity;
  }

  #layOut({ current }: Turn): void {
    const { renditions } = this.#broadcast;
    const { screen, footRows, colors, glyphs, place } = this.#view;
    const shape = renditions.shapeFor(current.input, this.#view);
    const { cols, rows } = shape;
    const spare = { cols: screen.cols - cols, rows: Math.max(0, screen.rows - footRows - rows) };
    const picture = { col: spare.cols >> 1, row: spare.rows >> 1, ...place?.(spare), cols, rows };
    const { compressed = false } = this.#options.link;
    const bytesPerSecond = this.#bytesPerSecond(plentyBytesPerSecond(shape, glyphs));
    const rendition = renditions.join({ shape, colors, glyphs, compressed, bytesPerSecond });
    this.#screen = { margins: new MarginsAndCaptions(this.#view, picture), rendition, from: 0, owed: undefined };
    this.#options.onLayout(picture);
  }

  /**
   * A whole repaint would choke a link that is slow already. But the two renditions show much the same, so the new
   * one's changes go straight over the old picture, and the cells that they miss follow a few rows at a time.
   */
  #changeRendition(screen: ScreenState, spec: RenditionSpec, { stamp }: Turn): void {
    const { renditions } = this.#broadcast;
    const old = screen.rendition;
    const inStep = screen.from > old.stamp;
    screen.rendition = renditions.join(spec, inStep ? old : undefined);
    renditions.leave(old);
    if (screen.rendition.viewers > 1) {
      screen.from = Math.min(screen.from, stamp);
      screen.owed = { row: 0, before: screen.from };
    } else if (!inStep) {
      screen.from = 0;
      screen.owed = undefined;
    }
  }

  /** The first subscriber of a turn to need a rendition paints it for all the others. */
  #paint(rendition: Rendition, turn: Turn): void {
    const { governor, meter, now } = this.#services;
    if (!rendition.isBehind(turn) || !governor.mayPaint(rendition, turn.now)) return;
    const start = now();
    if (!rendition.paint(turn)) return;
    const ms = now() - start;
    governor.painted(rendition, ms, turn.now);
    meter.encoded(ms);
  }

  /** The cells that bring the screen up to date with its rendition. */
  #catchUp(screen: ScreenState, uncovered: readonly Rect[] | undefined): FramePacket | undefined {
    const { rendition, margins, from, owed } = screen;
    if (from > rendition.stamp && !uncovered && !owed) return undefined;
    let old: Selection['old'];
    if (owed) {
      const { cols, rows } = margins.picture;
      const band = Math.ceil(rows / REPAY_OVER_FRAMES);
      old = { rect: { col: 0, row: owed.row, cols, rows: band }, before: owed.before };
      owed.row += band;
      if (owed.row >= rows) screen.owed = undefined;
    }
    screen.from = Math.max(from, rendition.stamp + 1);
    return rendition.packet({ from, flush: margins.picture.col === 0, shown: uncovered, old, hidden: margins.hidden });
  }

  /** Counts what is about to be written, and decides which marks go with it. */
  #account(compressed: boolean, now: number): void {
    const { governor, meter } = this.#services;
    const isFrame = this.#packet !== undefined;
    let bytes = wireBytes(this.#packet?.plain, compressed);
    for (const chunk of this.#chunks) bytes += wireBytes(chunk, compressed);
    for (const chunk of this.#chunksAfter) bytes += wireBytes(chunk, compressed);
    const spare = governor.hasSpareMarks(now);
    this.#markBefore = this.#pacer.takeBareMark(spare, now);
    this.#markAfter = this.#pacer.send(bytes, isFrame, governor.markIntervalMs, spare, now);
    if (this.#markAfter) governor.marked(now);

    bytes += (this.#options.link.framingBytes ?? 0) * (1 + Number(this.#markBefore) + Number(this.#markAfter));
    this.#pacer.count(bytes, isFrame);
    governor.sent(this.tier, bytes, now);
    if (isFrame) meter.sent(bytes);
  }
}
