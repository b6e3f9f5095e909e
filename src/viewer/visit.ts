import type { Logger } from 'pino';
import type { Broadcaster } from '../broadcast/broadcaster.ts';
import type { Quality } from '../broadcast/subscription.ts';
import type { Player } from '../screening/playback/player.ts';
import type { Room } from '../screening/room.ts';
import type { Connection } from '../terminal/connection.ts';
import { errorMessage } from '../terminal/safe-text.ts';
import { parseUser } from '../terminal/user-name-options.ts';
import { type Rate, TokenBucket } from '../time/token-bucket.ts';
import { FilmScene, type Preferences } from './film-scene.ts';
import { control, isControl, isSoundControl } from './keymap.ts';
import type { LobbyGuest } from './lobby/lobby.ts';
import { CaptionUpdater } from './overlay/caption-updater.ts';
import type { ViewerReport } from './roster.ts';
import type { Scene } from './terminal-session.ts';
import { TerminalSession } from './terminal-session.ts';

/** What all visits share. */
export interface VisitContext {
  readonly broadcaster: Pick<Broadcaster, 'subscribe'>;
  readonly log: Logger;
  rooms(): readonly Room[];
  qualityOf(room: string): Quality;
  marqueeOf(room: Room): CaptionUpdater;
  lobbyFor(guest: LobbyGuest): Scene;
  /** A viewer has gone from one room to another; undefined is the lobby, or outside. */
  moved(from: Room | undefined, to: Room | undefined): void;
}

// Each move between a room, the lobby and a private screening may start a decoder.
const MOVES: Rate = { perSecond: 1, burst: 6 };

/** Where one viewer is: in the lobby, in a room, or at a private screening in that room. */
export class Visit {
  readonly stage: TerminalSession;
  readonly #house: VisitContext;
  readonly #moves = new TokenBucket();
  readonly #preferences: Preferences = { statusLine: true, track: undefined };
  #room: Room | undefined;
  #showing: FilmScene | undefined;
  #player: Player | undefined;
  #openingPrivate = false;
  /** The viewer is in the lobby only because no room was open. */
  #waiting = false;

  constructor(connection: Connection, house: VisitContext) {
    this.#house = house;
    this.stage = new TerminalSession(connection, this.#words(connection).look, house.log);
    void this.stage.done.then(() => this.#moveTo(undefined));
    this.stage.guard(() => this.#arrive());
  }

  report(id: string): ViewerReport {
    const { protocol, address, client, terminal } = this.stage.connection;
    const { fps = 0, lagMs = null, bytesPerSecond = 0 } = this.#showing?.stats() ?? {};
    const { cols, rows } = terminal.size;
    const where = { room: this.#room?.name ?? null, private: this.#player !== undefined };
    return { id, ...where, protocol, address, client, cols, rows, fps, lagMs, bytesPerSecond };
  }

  /** Follows a change in the rooms on offer, or in their quality. */
  refresh(): void {
    if (!this.stage.open) return;
    const rooms = this.#house.rooms();
    const room = this.#room;
    if (room && !rooms.includes(room)) this.#usher(room.name, `The room ${room.name} has closed.`);
    else if (this.#waiting && rooms.length > 0) this.#arrive();
    else if (!room || this.#showing?.outdated) this.stage.redraw();
    if (rooms.length === 0) this.#waiting = true;
  }

  #words(connection: Connection): ReturnType<typeof parseUser> {
    const names = this.#house.rooms().map((room) => room.name);
    return parseUser(connection.user, names);
  }

  #arrive(): void {
    const { room, unknown } = this.#words(this.stage.connection);
    const lost = room === undefined && unknown.length > 0 && this.#house.rooms().length > 1;
    this.#usher(room, lost ? `No room is called ${unknown[0]}, so take your pick.` : undefined);
  }

  /** To the room of that name, or to the only one, or else to the lobby. `note` says why it is not the one named. */
  #usher(name: string | undefined, note: string | undefined): void {
    const rooms = this.#house.rooms();
    const named = rooms.find((room) => room.name === name);
    // Curl has no keys to choose with.
    const noChoice = rooms.length === 1 || this.stage.connection.protocol === 'http';
    const room = named ?? (noChoice ? rooms[0] : undefined);
    if (!room) {
      this.#enterLobby(note);
      this.#waiting = rooms.length === 0;
      return;
    }
    this.#enter(room);
    const others = rooms.filter((other) => other !== room).map((other) => `/${other.name}`);
    const remark = [note, others.length > 0 && `Also showing: ${others.join(' ')}`].filter(Boolean).join(' ');
    if (!named && remark) this.#showing?.tell(remark);
  }

  #enterLobby(note?: string): void {
    const choose = (room: Room): void => {
      if (this.#mayMove()) this.#enter(room);
    };
    this.stage.show(this.#house.lobbyFor({ stage: this.stage, from: this.#room, note, choose }));
    this.#moveTo(undefined);
  }

  #enter(room: Room, player?: Player): void {
    const house = this.#house;
    this.#moveTo(room, player);
    this.#showing = new FilmScene({
      stage: this.stage,
      broadcaster: house.broadcaster,
      feed: (player ?? room).feed,
      marquee: player ? new CaptionUpdater(player.feed, () => 'private', room.feed) : house.marqueeOf(room),
      venue: player ? 'private' : 'shared',
      preferences: this.#preferences,
      quality: () => house.qualityOf(room.name),
      onKey: (key) => this.#onKey(key, room),
    });
    this.stage.show(this.#showing);
  }

  #moveTo(room: Room | undefined, player?: Player): void {
    this.#closePrivate(this.#player);
    this.#house.moved(this.#room, room);
    this.#room = room;
    this.#player = player;
    this.#showing = undefined;
    this.#waiting = false;
    if (this.stage.open) this.stage.connection.showing?.(room && !player ? room.name : null);
  }

  #mayMove(): boolean {
    return this.stage.open && this.#moves.take(1, MOVES, performance.now());
  }

  #onKey(key: string, room: Room): void {
    if (key === 'l') {
      if (this.#mayMove()) this.#enterLobby();
    } else if (key === 'p') {
      if (!this.#openingPrivate && this.#mayMove()) this.#togglePrivate(room);
    } else if (this.#player) {
      const caveat = isSoundControl(key) ? ', but only the room has sound' : '';
      control(this.#player, key, (text) => this.#showing?.tell(text + caveat));
    } else if (isControl(key)) {
      this.#showing?.tell('This screening is shared. Press p for your own.');
    }
  }

  #togglePrivate(room: Room): void {
    if (!this.#player) {
      this.#openPrivate(room).catch((error: unknown) => this.stage.fail(error));
      return;
    }
    this.#enter(room);
    this.#showing?.tell('Back with everyone');
  }

  async #openPrivate(room: Room): Promise<void> {
    const showing = this.#showing;
    const stillThere = (): boolean => this.stage.open && this.#showing === showing;
    let player: Player;
    this.#openingPrivate = true;
    try {
      player = await room.openPrivate();
    } catch (error) {
      if (stillThere()) showing?.tell(errorMessage(error));
      return;
    } finally {
      this.#openingPrivate = false;
    }
    if (!stillThere()) return this.#closePrivate(player);
    this.#enter(room, player);
    this.#showing?.tell('Your own screening: space pauses, arrows seek, p rejoins');
  }

  #closePrivate(player: Player | undefined): void {
    player
      ?.close()
      .catch((error: unknown) => this.#house.log.error({ err: error }, 'a private screening did not close'));
  }
}
