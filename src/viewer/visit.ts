import { distance } from 'fastest-levenshtein';
import type { Logger } from 'pino';
import type { Broadcaster } from '../broadcast/broadcaster.ts';
import type { Feed } from '../screening/feed.ts';
import type { Player } from '../screening/playback/interface.ts';
import type { Room } from '../screening/room-interface.ts';
import type { Connection } from '../terminal/connection.ts';
import { errorMessage } from '../terminal/safe-text.ts';
import { parseUser, type UserWords } from '../terminal/user-name-options.ts';
import { type Rate, TokenBucket } from '../time/token-bucket.ts';
import type { ChatReplica } from './chat/replica.ts';
import { ViewerChat } from './chat/viewer-chat.ts';
import { defaultPreferences, FilmScene, type RoomPicture } from './film-scene.ts';
import { keyToPress } from './keymap.ts';
import { FullScreenLobby } from './lobby/full-screen-scene.ts';
import { InvitationScene } from './lobby/invitation-scene.ts';
import { LineModeLobby } from './lobby/line-mode-scene.ts';
import type { Lobby, LobbyViewer } from './lobby/shared-state.ts';
import type { SoundDirections } from './overlay/sound-directions.ts';
import { CaptionUpdater } from './overlay/updater.ts';
import { PhonePairing, type Watching } from './phone-pairing.ts';
import { CODE_REFUSALS, type Presented, type RoomAccess } from './room-access.ts';
import type { ViewerReport } from './roster-interface.ts';
import { AvSync } from './sound/av-sync.ts';
import { TerminalSession } from './terminal-session.ts';

/** The commands that give a viewer sound, and where their phone can reach the pages, or why it cannot. */
export interface WaysToSound {
  readonly commands: readonly string[];
  readonly pages: { readonly origin: string } | { readonly problem: string };
}

/** What all visits share. */
export interface VisitContext {
  readonly broadcaster: Pick<Broadcaster, 'subscribe'>;
  readonly log: Logger;
  lobbyFor(access: RoomAccess): Lobby;
  pictureOf(room: string): RoomPicture;
  captionsOf(room: Room): CaptionUpdater;
  chatOf(room: Room): ChatReplica;
  waysToSound(connection: Connection, access: RoomAccess, room: Room): WaysToSound;
  /** A viewer has gone from one room to another; undefined is the lobby, or outside. */
  moved(from: Room | undefined, to: Room | undefined): void;
}

// Each move between a room, the lobby and a private screening may start a decoder.
const MOVES: Rate = { perSecond: 1, burst: 6 };

/** Where one viewer is: in the lobby, in a room, or at a private screening in that room. */
export class Visit {
  readonly session: TerminalSession;
  readonly access: RoomAccess;
  readonly phone = new PhonePairing({
    watching: () => this.#watching(),
    onPaired: () => this.session.guard(() => this.#film?.closeSoundCard()),
  });
  readonly sound = new AvSync(() => this.#film?.stats()?.lagMs);
  readonly #context: VisitContext;
  readonly #chat: ViewerChat;
  readonly #moves = new TokenBucket();
  readonly #preferences = defaultPreferences();
  #room: Room | undefined;
  #film: FilmScene | undefined;
  #player: Player | undefined;
  #openingPrivate = false;
  /** Counts the times that the viewer has moved or asked to, so that a late answer moves nobody. */
  #requests = 0;
  /** The viewer is in the lobby only because no room was open. */
  #waiting = false;

  constructor(id: string, connection: Connection, access: RoomAccess, context: VisitContext) {
    this.access = access;
    this.#context = context;
    const arrival = access.presentUser(connection.user);
    this.session = new TerminalSession(connection, this.#userWords(connection).look, context.log);
    void this.session.left.then(() => {
      this.#moveTo(undefined);
      this.sound.close();
    });
    this.#chat = new ViewerChat(id, this.session);
    this.#arrive(arrival);
  }

  /** Undefined in the lobby. */
  get screening(): { readonly room: string; readonly private: boolean; readonly feed: Feed } | undefined {
    const [room, player] = [this.#room, this.#player];
    return room && { room: room.name, private: player !== undefined, feed: (player ?? room).feed };
  }

  report(id: string): ViewerReport {
    const { protocol, address, client, terminal } = this.session.connection;
    const { fps = 0, lagMs = null, bytesPerSecond = 0 } = this.#film?.stats() ?? {};
    const { cols, rows } = terminal.size;
    const where = { room: this.#room?.name ?? null, private: this.#player !== undefined };
    return { id, ...where, protocol, address, client, cols, rows, fps, lagMs, bytesPerSecond };
  }

  /** Follows a change in the rooms on offer, or in their picture settings. */
  refresh(): void {
    if (!this.session.open) return;
    const rooms = this.access.list();
    const room = this.#room;
    const successor = rooms.find(({ name }) => name === room?.name);
    if (room && room !== successor) this.#route(successor, `The room ${room.name} has closed.`);
    else if (this.#waiting) this.#arrive(this.access.presentUser(this.session.connection.user));
    else if (!room || this.#film?.outdated) this.session.redraw();
    if (rooms.length === 0) this.#waiting = true;
  }

  #watching(): Watching | undefined {
    if (!this.session.open) return undefined;
    const where = { room: this.#room?.name ?? null, screening: this.#player ? (this.#player.id ?? '') : null };
    return { ...where, lagMs: this.sound.pictureLagMs ?? null, offsetMs: this.sound.offsetMs };
  }

  #soundDirections(room: Room): SoundDirections {
    const { commands, pages } = this.#context.waysToSound(this.session.connection, this.access, room);
    return { commands, phone: 'origin' in pages ? this.phone.link(pages.origin, room.name) : pages };
  }

  #userWords(connection: Connection): UserWords {
    const names = this.access.list().map((room) => room.name);
    return parseUser(connection.user, names);
  }

  /** Acts on the answer, unless the viewer has moved meanwhile. */
  #whenAnswered(answer: Promise<Presented>, act: (presented: Presented) => void): void {
    const request = ++this.#requests;
    void answer.then((it) => this.session.open && request === this.#requests && this.session.guard(() => act(it)));
  }

  #arrive(answer: Promise<Presented>): void {
    this.#whenAnswered(answer, ({ room, refusal }) => {
      const { connection } = this.session;
      const rooms = this.access.list();
      // SSH and many telnet clients send a user name unasked, which is the login name. Only a near miss was meant for a room.
      const isMeant = (word: string): boolean =>
        !['ssh', 'telnet'].includes(connection.protocol) ||
        rooms.some(({ name }) => distance(word.toLowerCase(), name) <= Math.max(1, name.length / 4));
      const lost = !room && rooms.length > 1 ? this.#userWords(connection).unknown.find(isMeant) : undefined;
      this.#route(room, lost ? `No room is called ${lost}, so take your pick.` : refusal && CODE_REFUSALS[refusal]);
    });
  }

  /** Goes to the room that was named, or to the only one, or else to the lobby. `note` tells the viewer why. */
  #route(named: Room | undefined, note: string | undefined): void {
    const rooms = this.access.list();
    // Curl has no keys to choose with.
    const noChoice = rooms.length === 1 || this.session.connection.protocol === 'http';
    const room = named ?? (noChoice ? this.access.first : undefined);
    if (!room) {
      this.#enterLobby(note);
      this.#waiting = rooms.length === 0;
      return;
    }
    if (room.locked) {
      this.#askForInvitation(room.name, note);
      return;
    }
    const scene = this.#enter(room);
    const others = rooms.filter((other) => other !== room).map((other) => `/${other.name}`);
    const remark = [note, others.length > 0 && `Also showing: ${others.join(' ')}`].filter(Boolean).join(' ');
    if (!named && remark) scene.tell(remark);
  }

  #enterLobby(note?: string): void {
    const { session } = this;
    const from = this.#room;
    // The lobby depends on their access, which may be narrower outside the room.
    this.#moveTo(undefined);
    const LobbyScene = session.connection.terminal.interactive ? FullScreenLobby : LineModeLobby;
    const viewer: LobbyViewer = {
      session,
      from,
      note,
      choose: (room) => this.#mayMove() && this.#route(room, undefined),
      askForInvitation: () => this.#askForInvitation(),
      present: (text, otherwise) => this.#present(undefined, text, otherwise),
    };
    session.show(new LobbyScene(this.#context.lobbyFor(this.access), viewer));
  }

  #askForInvitation(room?: string, note?: string): void {
    const answer = (text: string): void => {
      if (text === '') this.#enterLobby();
      else this.#present(room, text, (why) => this.#askForInvitation(room, why));
    };
    this.#moveTo(undefined);
    this.session.show(new InvitationScene({ session: this.session, room, note, answer }));
  }

  /** What was typed is `ROOM+CODE`, or the code of the room that was chosen, or else either a name or a code. */
  #present(chosen: string | undefined, text: string, otherwise: (note: string) => void): void {
    const [, name = chosen ?? text, code] = /^(?:(.*)\+)?(.*)$/s.exec(text) ?? [];
    this.#whenAnswered(this.access.present(name, code), ({ room, refusal }) => {
      const isUnknown = refusal === 'wrong' && name === text;
      if (room && !refusal) this.#route(room, undefined);
      else otherwise(isUnknown ? `No room is called ${text}. Nor is it a code.` : CODE_REFUSALS[refusal ?? 'wrong']);
    });
  }

  #enter(room: Room, player?: Player): FilmScene {
    const context = this.#context;
    const { connection } = this.session;
    this.#moveTo(room, player);
    this.#film = new FilmScene({
      session: this.session,
      broadcaster: context.broadcaster,
      feed: (player ?? room).feed,
      captions: player
        ? new CaptionUpdater(player.feed, () => 'private', room.feed, context.chatOf(room))
        : context.captionsOf(room),
      mode: player ? 'private' : 'shared',
      player,
      moveSound: (direction) => this.sound.move(direction),
      preferences: this.#preferences,
      chat: this.#chat,
      picture: () => context.pictureOf(room.name),
      sound: {
        // The page has its own button.
        lacking: !this.phone.paired && !connection.sound && connection.protocol !== 'websocket',
        directions: () => this.#soundDirections(room),
      },
      navigate: (action) => this.#navigate(action, room),
    });
    this.session.show(this.#film);
    return this.#film;
  }

  #moveTo(room: Room | undefined, player?: Player): void {
    this.#closePrivate(this.#player);
    this.#context.moved(this.#room, room);
    this.#chat.moveTo(room && this.#context.chatOf(room));
    this.#room = room;
    this.access.current = room;
    this.#requests++;
    this.#player = player;
    this.#film = undefined;
    this.#waiting = false;
    this.sound.follow((player ?? room)?.feed);
    const { connection, open } = this.session;
    if (open) connection.moved?.();
    player?.feed.on('change', () => connection.moved?.());
  }

  #mayMove(): boolean {
    return this.session.open && this.#moves.take(1, MOVES, performance.now());
  }

  #navigate(action: 'open-lobby' | 'toggle-private', room: Room): void {
    if ((action === 'toggle-private' && this.#openingPrivate) || !this.#mayMove()) return;
    if (action === 'open-lobby') this.#enterLobby();
    else if (this.#player) this.#enter(room).tell('Back with everyone');
    else this.#openPrivate(room).catch((error: unknown) => this.session.fail(error));
  }

  async #openPrivate(room: Room): Promise<void> {
    const film = this.#film;
    const stillThere = (): boolean => this.session.open && this.#film === film;
    let player: Player;
    this.#openingPrivate = true;
    try {
      player = await room.openPrivate();
    } catch (error) {
      if (stillThere()) film?.tell(errorMessage(error));
      return;
    } finally {
      this.#openingPrivate = false;
    }
    if (!stillThere()) return this.#closePrivate(player);
    const rejoin = keyToPress('toggle-private');
    this.#enter(room, player).tell(`Your own screening: space pauses, arrows seek, ${rejoin} rejoins`);
  }

  #closePrivate(player: Player | undefined): void {
    player
      ?.close()
      .catch((error: unknown) => this.#context.log.error({ err: error }, 'a private screening did not close'));
  }
}
