import type { Room } from '../../screening/room-interface.ts';
import type { Capabilities } from '../../terminal/capabilities.ts';
import { encode } from '../../terminal/charset.ts';
import { type Connection, STALL_TIMEOUT_MS } from '../../terminal/connection.ts';
import { MOUSE_OFF, MOUSE_ON, moveTo, RESET_PEN } from '../../terminal/escape-sequences.ts';
import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import type { KeyAction } from '../keymap.ts';
import { blackScreen, fitLine, type StyledSpan } from '../overlay/styled-text.ts';
import { type Scene, STALL_GOODBYE } from '../terminal-session.ts';
import { type LobbyLayout, lobbyLayout, type PanelPart, roomAt } from './panel.ts';
import type { Lobby, LobbyViewer } from './shared-state.ts';

// A viewer who has touched nothing for this long keeps the thumbnail that they have, and no decoder runs for them.
const IDLE_MS = 60_000;
// A newly selected room may have to start its decoder. A thumbnail that is held back comes with the next tick.
const THUMBNAILS: Rate = { perSecond: 2, burst: 4 };

/** The lobby on one viewer's screen. */
export class FullScreenLobby implements Scene {
  readonly keyMode = 'lobby';
  readonly #lobby: Lobby;
  readonly #viewer: LobbyViewer;
  readonly #leave: () => void;
  readonly #thumbnails = new TokenBucket();
  #selected: Room | undefined;
  #pictured: Room | undefined;
  #painter: PanelPainter | undefined;
  #note: string | undefined;
  #touchedAt = performance.now();
  #drainedAt = performance.now();

  constructor(lobby: Lobby, viewer: LobbyViewer) {
    this.#lobby = lobby;
    this.#viewer = viewer;
    this.#selected = viewer.from;
    this.#note = viewer.note;
    this.#leave = lobby.join(() => {
      viewer.session.guard(() => this.#update());
      return this.#idle ? undefined : this.#pictured;
    });
  }

  draw(): void {
    const { session } = this.#viewer;
    const painter = new PanelPainter(session.connection, session.capabilities());
    this.#painter = painter;
    this.#touchedAt = performance.now();
    session.connection.write(Buffer.from(MOUSE_ON));
    this.#paint(painter);
  }

  onKey(action: KeyAction | undefined): void {
    const rooms = this.#lobby.rooms();
    const index = this.#index;
    const { from, choose } = this.#viewer;
    this.#touchedAt = performance.now();
    this.#note = undefined;
    if (action === 'previous-room') this.#selected = rooms.at(index - 1);
    else if (action === 'next-room') this.#selected = rooms[(index + 1) % rooms.length];
    else if (action === 'first-room') this.#selected = rooms[0];
    else if (action === 'last-room') this.#selected = rooms.at(-1);
    else if (action === 'enter-room' && rooms[index]) choose(rooms[index]);
    else if (action === 'enter-invitation') this.#viewer.askForInvitation();
    else if (action === 'close-lobby' && from && rooms.includes(from)) choose(from);
    if (this.#index !== index) this.#update();
  }

  onClick(col: number, row: number): void {
    const painter = this.#painter;
    if (!painter) return;
    const index = roomAt(painter.layout, this.#index, col - painter.col, row - painter.row);
    const room = index === undefined ? undefined : this.#lobby.rooms()[index];
    if (room) this.#viewer.choose(room);
  }

  close(): void {
    this.#leave();
    if (this.#painter) this.#viewer.session.connection.write(Buffer.from(MOUSE_OFF));
    this.#painter = undefined;
  }

  get #index(): number {
    return this.#selected ? Math.max(0, this.#lobby.rooms().indexOf(this.#selected)) : 0;
  }

  get #idle(): boolean {
    return performance.now() - this.#touchedAt > IDLE_MS;
  }

  /** Nothing is queued behind what the viewer has not yet taken. */
  #update(): void {
    const { session } = this.#viewer;
    if (session.connection.queuedBytes === 0) {
      this.#drainedAt = performance.now();
      if (this.#painter) this.#paint(this.#painter);
    } else if (performance.now() - this.#drainedAt > STALL_TIMEOUT_MS) {
      void session.leave(STALL_GOODBYE);
    }
  }

  #paint(painter: PanelPainter): void {
    const { layout, terminal } = painter;
    for (const part of this.#lobby.panel(layout, this.#index, terminal)) painter.put(part);
    if (layout.framed) painter.put({ col: 0, row: layout.panel.rows - 2, rows: [this.#message(painter)] });

    const room = this.#lobby.rooms()[this.#index];
    if (layout.thumbnail && room && !this.#idle) {
      if (room !== this.#pictured && this.#thumbnails.take(1, THUMBNAILS, performance.now())) this.#pictured = room;
      if (room === this.#pictured) {
        painter.put({ ...layout.thumbnail, rows: this.#lobby.thumbnail(room, layout.thumbnail, terminal.look) });
      }
    }
    painter.flush();
  }

  /** A row for the booth's announcement, or else, until their first key, for why the viewer is here. */
  #message({ layout, terminal }: PanelPainter): string {
    const { announcement } = this.#lobby;
    const text: StyledSpan = [announcement ? 'banner' : 'dim', ` ${announcement ?? this.#note ?? ''} `];
    return fitLine([['dim', '  '], text], layout.panel.cols, terminal);
  }
}

/** Clears one viewer's screen and puts parts on its panel, sending only the rows that it does not already hold. */
class PanelPainter {
  readonly layout: LobbyLayout;
  readonly terminal: Capabilities;
  /** Where the panel's top left cell is on the screen. */
  readonly col: number;
  readonly row: number;
  readonly #connection: Connection;
  readonly #held = new Map<number, readonly string[]>();
  #pending: string;

  constructor(connection: Connection, terminal: Capabilities) {
    const screen = connection.terminal.size;
    this.#connection = connection;
    this.terminal = terminal;
    this.layout = lobbyLayout(screen);
    this.col = Math.floor((screen.cols - this.layout.panel.cols) / 2);
    this.row = Math.floor((screen.rows - this.layout.panel.rows) / 2);
    this.#pending = blackScreen(screen, terminal.look.colors);
  }

  put({ col, row, rows }: PanelPart): void {
    const cell = row * this.layout.panel.cols + col;
    const held = this.#held.get(cell);
    if (held === rows) return;
    this.#held.set(cell, rows);
    rows.forEach((text, i) => {
      if (text !== held?.[i]) this.#pending += moveTo(this.col + col, this.row + row + i) + text;
    });
  }

  flush(): void {
    if (this.#pending) this.#connection.write(encode(this.#pending + RESET_PEN, this.terminal.charset));
    this.#pending = '';
  }
}
