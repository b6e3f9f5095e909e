import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Broadcaster } from '../broadcast/broadcaster.ts';
import type { Feed } from '../screening/feed.ts';
import type { Room } from '../screening/room-interface.ts';
import type { Connection } from '../terminal/connection.ts';
import { ChatReplica } from './chat/replica.ts';
import type { RoomPicture } from './film-scene.ts';
import { Lobby } from './lobby/shared-state.ts';
import { audienceLabel } from './overlay/status-line.ts';
import { CaptionUpdater } from './overlay/updater.ts';
import type { Whereabouts } from './phone-pairing.ts';
import type { RoomAccess } from './room-access.ts';
import type { Roster, ViewerReport } from './roster-interface.ts';
import { Visit, type VisitContext } from './visit.ts';

export interface AudienceOptions {
  readonly broadcaster: Pick<Broadcaster, 'subscribe'>;
  readonly log: Logger;
  accessFor(address: string): RoomAccess;
  pictureOf(room: string): RoomPicture;
  readonly waysToSound: VisitContext['waysToSound'];
  /** The audience that viewers are told of, where other processes serve some of it. By default, this one's own. */
  count?(room: string): number;
}

// A kick waits this long for the seat to come free. A slow terminal's goodbye then goes on without it.
const KICK_WAIT_MS = 1000;

/** Everyone watching in this process. */
export class Audience implements Roster {
  readonly #options: AudienceOptions;
  readonly #context: VisitContext;
  readonly #visits = new Map<string, Visit>();
  readonly #counts = new Map<string, number>();
  readonly #captions = new WeakMap<Room, CaptionUpdater>();
  readonly #chats = new WeakMap<Room, ChatReplica>();
  #arrivals = 0;
  #goodbye: string | undefined;

  constructor(options: AudienceOptions) {
    this.#options = options;
    const lobbyOf = (access: RoomAccess): Lobby =>
      new Lobby(
        () => access.list(),
        (room) => this.#total(room),
      );
    const strangersLobby = lobbyOf(options.accessFor(''));
    this.#context = {
      broadcaster: options.broadcaster,
      log: options.log,
      pictureOf: (room) => options.pictureOf(room),
      waysToSound: options.waysToSound,
      captionsOf: (room) => this.#captionsOf(room),
      chatOf: (room) => this.#chatOf(room),
      lobbyFor: (access) => (access.isGuest ? lobbyOf(access) : strangersLobby),
      moved: (from, to) => {
        if (from) this.#counts.set(from.name, this.count(from.name) - 1);
        if (to) this.#counts.set(to.name, this.count(to.name) + 1);
      },
    };
  }

  /** Viewers in every room and in the lobby. */
  get size(): number {
    return this.#visits.size;
  }

  /** Looks after the connection until it closes. Gives what its viewer is to hear. */
  welcome(connection: Connection, access = this.#options.accessFor(connection.address)): Visit {
    const id = String(++this.#arrivals);
    const visit = new Visit(id, connection, access, this.#context);
    this.#visits.set(id, visit);
    void visit.session.done.then(() => this.#visits.delete(id));
    if (this.#goodbye !== undefined) void visit.session.leaveSoon(this.#goodbye);
    return visit;
  }

  /** This process's share of a room's audience, private screenings included. */
  count(room: string): number {
    return this.#counts.get(room) ?? 0;
  }

  async list(): Promise<ViewerReport[]> {
    return [...this.#visits].filter(([, { session }]) => session.open).map(([id, visit]) => visit.report(id));
  }

  async kick(id: string, reason: string): Promise<boolean> {
    const session = this.#visits.get(id)?.session;
    if (!session?.open) return false;
    await Promise.race([session.leave(reason), sleep(KICK_WAIT_MS, undefined, { ref: false })]);
    return true;
  }

  async follow(token: string, known: Whereabouts | null): Promise<Whereabouts | null> {
    const offered = Buffer.from(token);
    for (const id of known ? [known.id] : this.#visits.keys()) {
      const phone = this.#visits.get(id)?.phone;
      if (phone?.accepts(offered)) return phone.follow(id, known);
    }
    return null;
  }

  /** The screening of a viewer in this process who is at a private one. */
  privateFeed(id: string): Feed | undefined {
    const screening = this.#visits.get(id)?.screening;
    return screening?.private ? screening.feed : undefined;
  }

  /** Moves viewers out of rooms that have closed, and applies a change of picture settings. */
  readonly refresh = (): void => {
    for (const visit of this.#visits.values()) visit.session.guard(() => visit.refresh());
  };

  /** Restores every terminal, prints the goodbye on it, and hangs up. Anyone who comes later gets the same. */
  async close(goodbye: string): Promise<void> {
    this.#goodbye = goodbye;
    await Promise.all([...this.#visits.values()].map((visit) => visit.session.leaveSoon(goodbye)));
  }

  /** A total from elsewhere may be a moment old, and not yet hold those who have just come. */
  #total(room: string): number {
    return Math.max(this.count(room), this.#options.count?.(room) ?? 0);
  }

  #chatOf(room: Room): ChatReplica {
    const chat = this.#chats.get(room) ?? new ChatReplica(room.feed.channel, () => this.#total(room.name));
    this.#chats.set(room, chat);
    return chat;
  }

  #captionsOf(room: Room): CaptionUpdater {
    const updater =
      this.#captions.get(room) ??
      new CaptionUpdater(room.feed, () => audienceLabel(this.#total(room.name)), room.feed, this.#chatOf(room));
    this.#captions.set(room, updater);
    return updater;
  }
}
