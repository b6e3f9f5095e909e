import type { Room } from '../../screening/room-interface.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import type { Look } from '../../terminal/drawing-modes.ts';
import type { Size } from '../../terminal/size-and-rect.ts';
import { readingTimeMs } from '../overlay/updater.ts';
import type { TerminalSession } from '../terminal-session.ts';
import { drawPanel, drawThumbnail, type LobbyLayout, type PanelPart, type RoomSummary, summarize } from './panel.ts';

/** One viewer in the lobby. */
export interface LobbyViewer {
  readonly session: TerminalSession;
  /** The room that they have just left. */
  readonly from: Room | undefined;
  /** Why they are here, if they did not ask to be. */
  readonly note: string | undefined;
  choose(room: Room): void;
  askForInvitation(): void;
  /** Goes to the room that a name, a code or both lead to. If there is none, `otherwise` is given the reason. */
  present(text: string, otherwise: (note: string) => void): void;
}

/** Brings one screen up to date, and returns the room whose thumbnail it wants. */
type LobbyUpdate = () => Room | undefined;

const TICK_MS = 1000;
const TICKS_PER_THUMBNAIL = 3;
// The cache needs a bound, since the summaries may stand still for hours while a viewer tries one size after another.
const MAX_PANELS = 256;

/** What all viewers in the lobby share. A drawing is kept for everyone with the same panel, look and selection. */
export class Lobby {
  readonly rooms: () => readonly Room[];
  readonly #count: (room: string) => number;
  /** Each viewer's update, and the room whose thumbnail it last asked for. */
  readonly #viewers = new Map<LobbyUpdate, Room | undefined>();
  readonly #panels = new Map<string, readonly PanelPart[]>();
  readonly #thumbnails = new Map<string, readonly string[]>();
  /** The rooms whose announcements are heard, and those whose frames are decoded, each with the way to stop. */
  readonly #heard = new Map<Room, () => void>();
  readonly #watched = new Map<Room, () => void>();
  #summaries: readonly RoomSummary[] = [];
  #announcement = { text: '', until: 0 };
  #ticker: NodeJS.Timeout | undefined;
  #ticks = 0;

  constructor(rooms: () => readonly Room[], count: (room: string) => number) {
    this.rooms = rooms;
    this.#count = count;
  }

  /** The booth's latest line to any room, while it is fresh. */
  get announcement(): string | undefined {
    return performance.now() < this.#announcement.until ? this.#announcement.text : undefined;
  }

  summaries(): RoomSummary[] {
    return this.rooms().map((room) => summarize(room, this.#count(room.name)));
  }

  /** Calls `update` whenever there may be news, until the returned function is called. */
  join(update: LobbyUpdate): () => void {
    if (!this.#ticker) this.#readRooms();
    this.#ticker ??= setInterval(() => this.#tick(), TICK_MS);
    this.#viewers.set(update, undefined);
    return () => {
      this.#viewers.delete(update);
      // The next tick lets go of the rooms, so that the decoder is still running for the one that the viewer enters.
      if (this.#viewers.size === 0) this.#ticker?.unref();
    };
  }

  panel(layout: LobbyLayout, selected: number, terminal: Capabilities): readonly PanelPart[] {
    const key = JSON.stringify([layout.panel, selected, terminal]);
    const parts = this.#panels.get(key) ?? drawPanel(layout, this.#summaries, selected, terminal);
    this.#panels.set(key, parts);
    return parts;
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
    this.#readRooms();
    this.#updateAll();
    release(this.#watched, new Set(this.#viewers.values()));
    if (this.#viewers.size > 0) return;
    clearInterval(this.#ticker);
    this.#ticker = undefined;
    this.#thumbnails.clear();
    this.#panels.clear();
    release(this.#heard, new Set());
  }

  #readRooms(): void {
    const summaries = this.summaries();
    const changed = JSON.stringify(summaries) !== JSON.stringify(this.#summaries);
    if (changed || this.#panels.size > MAX_PANELS) this.#panels.clear();
    this.#summaries = summaries;
    release(this.#heard, new Set(this.rooms()));
    for (const room of this.rooms()) {
      if (this.#heard.has(room)) continue;
      room.feed.on('announcement', this.#announce);
      this.#heard.set(room, () => room.feed.off('announcement', this.#announce));
    }
  }

  #updateAll(): void {
    for (const update of this.#viewers.keys()) {
      const room = update();
      if (this.#viewers.has(update)) this.#viewers.set(update, room);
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
