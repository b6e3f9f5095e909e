import { EventEmitter } from 'node:events';
import type { Player } from '../screening/playback/player.ts';
import type { Room, Rooms } from '../screening/room.ts';
import type { Roster } from '../viewer/roster.ts';
import type { Bulletin, Report, RoomList } from './messages.ts';
import { RemoteFeed } from './remote-feed.ts';

export interface RemoteRoomsOptions {
  /** What the feeds want has changed: time for a `report`. Changes made together bring one call. */
  readonly onDemand: () => void;
  readonly openPrivate: (room: string) => Promise<Player>;
}

interface RemoteRoom extends Room {
  title: string | undefined;
  audience: number;
}

/** An outpost's copy of the rooms, kept up by the bulletins of a `Publisher`. */
export class RemoteRooms extends EventEmitter<{ change: [] }> implements Rooms {
  readonly #options: RemoteRoomsOptions;
  readonly #feeds = new Map<string, RemoteFeed>();
  #rooms = new Map<string, RemoteRoom>();
  #demandIsDue = false;

  constructor(options: RemoteRoomsOptions) {
    super();
    this.#options = options;
  }

  list(): readonly Room[] {
    return [...this.#rooms.values()];
  }

  /** A room's audience on the whole server. */
  count(room: string): number {
    return this.#rooms.get(room)?.audience ?? 0;
  }

  feed(id: string): RemoteFeed | undefined {
    return this.#feeds.get(id);
  }

  /** Follows a feed until `dropFeed`. The rooms' own are followed without asking. */
  addFeed(id: string): RemoteFeed {
    const feed = new RemoteFeed(id, this.#demandChanged);
    this.#feeds.set(id, feed);
    return feed;
  }

  dropFeed(id: string): void {
    this.#feeds.get(id)?.close();
    this.#feeds.delete(id);
    this.#demandChanged();
  }

  receive(bulletin: Bulletin): void {
    if (bulletin.type === 'rooms') this.#setRooms(bulletin);
    else this.#feeds.get(bulletin.feed)?.receive(bulletin);
  }

  report(viewers: Pick<Roster, 'count'> | undefined): Report {
    return {
      type: 'report',
      demands: [...this.#feeds.values()].map((feed) => feed.demand).filter((it) => it.picture || it.sound),
      audiences: this.list().map(({ name }) => ({ room: name, count: viewers?.count(name) ?? 0 })),
    };
  }

  interrupt(notice: string): void {
    for (const feed of this.#feeds.values()) feed.interrupt(notice);
  }

  readonly #demandChanged = (): void => {
    if (this.#demandIsDue) return;
    this.#demandIsDue = true;
    queueMicrotask(() => {
      this.#demandIsDue = false;
      this.#options.onDemand();
    });
  };

  #setRooms({ rooms }: RoomList): void {
    const bill = (): string => JSON.stringify(this.list().map(({ name, title }) => [name, title]));
    const [before, billBefore] = [this.#rooms, bill()];
    this.#rooms = new Map();
    for (const { name, title, audience } of rooms) {
      const room = before.get(name) ?? this.#rooms.get(name) ?? this.#openRoom(name);
      this.#rooms.set(name, Object.assign(room, { title: title ?? undefined, audience }));
    }
    for (const name of before.keys()) if (!this.#rooms.has(name)) this.dropFeed(name);
    if (bill() !== billBefore) this.emit('change');
  }

  #openRoom(name: string): RemoteRoom {
    const openPrivate = (): Promise<Player> => this.#options.openPrivate(name);
    return { name, title: undefined, audience: 0, feed: this.addFeed(name), openPrivate };
  }
}
