import type { Logger } from 'pino';
import type { Room } from '../../screening/room.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Look } from '../../terminal/drawing-modes.ts';
import type { Size } from '../../terminal/geometry.ts';
import { type BlessedCanvas, openBlessedCanvas } from '../blessed-screen.ts';
import { readingTimeMs } from '../overlay/caption-updater.ts';
import type { TerminalSession } from '../terminal-session.ts';
import type { LobbyLayout } from './layout.ts';
import type { Block } from './painter.ts';
import { drawPanel } from './panel.ts';
import { listingOf, type RoomSummary } from './room-summary.ts';
import { drawThumbnail } from './thumbnail.ts';

export interface LobbyOptions {
  readonly log: Logger;
  rooms(): readonly Room[];
  count(room: string): number;
}

/** One viewer's business in the lobby. */
export interface LobbyGuest {
  readonly stage: TerminalSession;
  /** The room that they have just left. */
  readonly from: Room | undefined;
  /** Why they are here, if they did not ask to be. */
  readonly note: string | undefined;
  choose(room: Room): void;
}

/** Brings one screen up to date, and returns the room whose thumbnail it wants. */
type Update = () => Room | undefined;

const TICK_MS = 1000;
const TICKS_PER_THUMBNAIL = 3;
// Listings may stand still for hours, while a guest tries one size after another.
const MAX_PANELS = 256;

/**
 * The lobby that all its guests share. A blessed screen is too heavy to give each of them, so there is one,
 * and what it draws is kept for everyone with the same panel, look and choice.
 */
export class Lobby {
  readonly rooms: () => readonly Room[];
  readonly #options: LobbyOptions;
  readonly #guests = new Map<Update, Room | undefined>();
  readonly #panels = new Map<string, readonly Block[]>();
  readonly #thumbnails = new Map<string, readonly string[]>();
  /** For each room that is heard or watched, the way to stop. */
  readonly #heard = new Map<Room, () => void>();
  readonly #watched = new Map<Room, () => void>();
  #canvas: BlessedCanvas | Promise<void> | undefined;
  #listings: readonly RoomSummary[] = [];
  #announcement = { text: '', until: 0 };
  #ticker: NodeJS.Timeout | undefined;
  #ticks = 0;

  constructor(options: LobbyOptions) {
    this.#options = options;
    this.rooms = options.rooms;
  }

  /** The booth's latest line to any room, while it is fresh. */
  get announcement(): string | undefined {
    return performance.now() < this.#announcement.until ? this.#announcement.text : undefined;
  }

  listings(): RoomSummary[] {
    return this.rooms().map((room) => listingOf(room, this.#options.count(room.name)));
  }

  /** Calls `update` whenever there may be news, until the returned function is called. */
  join(update: Update): () => void {
    this.#canvas ??= openBlessedCanvas().then(
      (canvas) => {
        this.#canvas = canvas;
        this.#tick();
      },
      (error: unknown) => this.#options.log.error({ err: error }, 'the lobby could not be opened'),
    );
    if (!this.#ticker) this.#survey();
    this.#ticker ??= setInterval(() => this.#tick(), TICK_MS);
    this.#guests.set(update, undefined);
    return () => {
      this.#guests.delete(update);
      // Left to the next tick to wind down, so that the decoder is still warm for the room that the guest enters.
      if (this.#guests.size === 0) this.#ticker?.unref();
    };
  }

  /** Undefined until blessed has loaded. */
  panel(plan: LobbyLayout, selected: number, terminal: Capabilities): readonly Block[] | undefined {
    if (!this.#canvas || this.#canvas instanceof Promise) return undefined;
    const key = JSON.stringify([plan.panel, selected, terminal]);
    const blocks = this.#panels.get(key) ?? drawPanel(this.#canvas, plan, this.#listings, selected, terminal);
    this.#panels.set(key, blocks);
    return blocks;
  }

  /** Black until the room has a frame. */
  thumbnail(room: Room, size: Size, look: Look): readonly string[] {
    if (!this.#watched.has(room)) this.#watch(room);
    const { frame } = room.feed;
    const key = JSON.stringify([room.name, size.cols, look]);
    const rows = this.#thumbnails.get(key) ?? drawThumbnail(frame, size, look);
    if (frame) this.#thumbnails.set(key, rows);
    return rows;
  }

  #watch(room: Room): void {
    const onFirstFrame = (): void => this.#updateAll();
    const unwatch = room.feed.watch();
    if (!room.feed.frame) room.feed.once('frame', onFirstFrame);
    this.#watched.set(room, () => {
      room.feed.off('frame', onFirstFrame);
      unwatch();
    });
  }

  #tick(): void {
    if (++this.#ticks % TICKS_PER_THUMBNAIL === 0) this.#thumbnails.clear();
    this.#survey();
    this.#updateAll();
    release(this.#watched, new Set(this.#guests.values()));
    if (this.#guests.size > 0) return;
    clearInterval(this.#ticker);
    this.#ticker = undefined;
    this.#thumbnails.clear();
    this.#panels.clear();
    release(this.#heard, new Set());
  }

  #survey(): void {
    const listings = this.listings();
    const changed = JSON.stringify(listings) !== JSON.stringify(this.#listings);
    if (changed || this.#panels.size > MAX_PANELS) this.#panels.clear();
    this.#listings = listings;
    release(this.#heard, new Set(this.rooms()));
    for (const room of this.rooms()) {
      if (this.#heard.has(room)) continue;
      room.feed.on('announcement', this.#announce);
      this.#heard.set(room, () => room.feed.off('announcement', this.#announce));
    }
  }

  #updateAll(): void {
    for (const update of this.#guests.keys()) {
      const room = update();
      if (this.#guests.has(update)) this.#guests.set(update, room);
    }
  }

  readonly #announce = (text: string): void => {
    this.#announcement = { text, until: performance.now() + readingTimeMs(text) };
    this.#updateAll();
  };
}

function release(held: Map<Room, () => void>, wanted: ReadonlySet<Room | undefined>): void {
  for (const [room, stop] of held) {
    if (wanted.has(room)) continue;
    held.delete(room);
    stop();
  }
}
