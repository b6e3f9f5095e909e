import type { Room } from '../../screening/room.ts';
import { STALL_TIMEOUT_MS } from '../../terminal/connection.ts';
import { MOUSE_OFF, MOUSE_ON } from '../../terminal/escape-sequences.ts';
import type { Mouse } from '../../terminal/input-parser.ts';
import { shorten, textWidth } from '../../terminal/safe-text.ts';
import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import { legible, pen, symbolsFor } from '../overlay/theme.ts';
import type { Scene } from '../terminal-session.ts';
import { STALL_GOODBYE } from '../terminal-session.ts';
import { roomAt } from './layout.ts';
import type { Lobby, LobbyGuest } from './lobby.ts';
import { Painter } from './painter.ts';

// A guest who has touched nothing for this long keeps the thumbnail that they have, and no decoder runs for them.
const IDLE_MS = 60_000;
// Of a newly selected room, whose decoder may have to start. One that is held back comes with the next tick.
const THUMBNAILS: Rate = { perSecond: 2, burst: 4 };

const STEPS = new Map([
  ['up', -1],
  ['left', -1],
  ['k', -1],
  ['wheel-up', -1],
  ['down', 1],
  ['right', 1],
  ['j', 1],
  ['tab', 1],
  ['wheel-down', 1],
]);

/** The lobby on one guest's screen. */
export class LobbyScreen implements Scene {
  readonly #lobby: Lobby;
  readonly #guest: LobbyGuest;
  readonly #leave: () => void;
  readonly #thumbnails = new TokenBucket();
  #selected: Room | undefined;
  #pictured: Room | undefined;
  #painter: Painter | undefined;
  #note: string | undefined;
  #touchedAt = performance.now();
  #drainedAt = performance.now();

  constructor(lobby: Lobby, guest: LobbyGuest) {
    this.#lobby = lobby;
    this.#guest = guest;
    this.#selected = guest.from;
    this.#note = guest.note;
    this.#leave = lobby.join(() => {
      guest.stage.guard(() => this.#update());
      return this.#idle ? undefined : this.#pictured;
    });
  }

  draw(): void {
    const { stage } = this.#guest;
    const painter = new Painter(stage.connection, stage.capabilities());
    this.#painter = painter;
    this.#touchedAt = performance.now();
    stage.connection.write(Buffer.from(MOUSE_ON));
    this.#paint(painter);
  }

  key(key: string): void {
    const rooms = this.#lobby.rooms();
    const index = this.#index;
    const step = STEPS.get(key);
    const room = rooms[index];
    this.#touchedAt = performance.now();
    this.#note = undefined;
    if (step) this.#selected = rooms.at((index + step) % rooms.length);
    else if (key === 'home' || key === 'end') this.#selected = rooms.at(key === 'home' ? 0 : -1);
    else if (room && (key === 'enter' || key === ' ')) this.#guest.choose(room);
    else if (key === 'l' || key === 'escape') this.#goBack();
    if (this.#index !== index) this.#update();
  }

  mouse({ action, col, row }: Mouse): void {
    const painter = this.#painter;
    if (action !== 'click' || !painter) {
      this.key(action);
      return;
    }
    const index = roomAt(painter.plan, this.#index, col - painter.col, row - painter.row);
    const room = index === undefined ? undefined : this.#lobby.rooms()[index];
    if (room) this.#guest.choose(room);
  }

  close(): void {
    this.#leave();
    if (this.#painter) this.#guest.stage.connection.write(Buffer.from(MOUSE_OFF));
    this.#painter = undefined;
  }

  get #index(): number {
    return this.#selected ? Math.max(0, this.#lobby.rooms().indexOf(this.#selected)) : 0;
  }

  get #idle(): boolean {
    return performance.now() - this.#touchedAt > IDLE_MS;
  }

  #goBack(): void {
    const { from } = this.#guest;
    if (from && this.#lobby.rooms().includes(from)) this.#guest.choose(from);
  }

  /** Nothing is queued behind what the guest has not yet taken. */
  #update(): void {
    const { stage } = this.#guest;
    if (stage.connection.queuedBytes === 0) {
      this.#drainedAt = performance.now();
      if (this.#painter) this.#paint(this.#painter);
    } else if (performance.now() - this.#drainedAt > STALL_TIMEOUT_MS) {
      void stage.leave(STALL_GOODBYE);
    }
  }

  #paint(painter: Painter): void {
    const { plan, terminal } = painter;
    const blocks = this.#lobby.panel(plan, this.#index, terminal);
    if (!blocks) return;
    for (const block of blocks) painter.put(block);
    if (plan.framed) painter.put({ col: 0, row: plan.panel.rows - 2, rows: [this.#message(painter)] });

    const room = this.#lobby.rooms()[this.#index];
    if (plan.thumbnail && room && !this.#idle) {
      if (room !== this.#pictured && this.#thumbnails.take(1, THUMBNAILS, performance.now())) this.#pictured = room;
      if (room === this.#pictured) {
        painter.put({ ...plan.thumbnail, rows: this.#lobby.thumbnail(room, plan.thumbnail, terminal.look) });
      }
    }
    painter.flush();
  }

  /** A row for the booth's announcement, or else, until their first key, for why the guest is here. */
  #message({ plan, terminal }: Painter): string {
    const { announcement } = this.#lobby;
    const words = announcement ?? this.#note ?? '';
    const { colors } = terminal.look;
    const text = shorten(legible(words, terminal), plan.panel.cols - 4, symbolsFor(terminal).ellipsis);
    const rest = ' '.repeat(Math.max(0, plan.panel.cols - 4 - textWidth(text)));
    const black = pen('dim', colors);
    return `${black}  ${pen(announcement ? 'banner' : 'dim', colors)} ${text} ${black}${rest}`;
  }
}
