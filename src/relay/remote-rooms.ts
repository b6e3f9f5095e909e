import { EventEmitter } from 'node:events';
import type { Logger } from 'pino';
import type { Booth, BoothResult } from '../booth/booth.ts';
import type { Feed } from '../screening/feed.ts';
import type { Player } from '../screening/playback/interface.ts';
import type { Room, Rooms } from '../screening/room-interface.ts';
import { errorMessage, safeText } from '../terminal/safe-text.ts';
import type { Roster } from '../viewer/roster-interface.ts';
import type { ChannelMessage, DemandReport, DownstreamMessage, RoomList, UpstreamMethods } from './messages.ts';
import { shortenTexts } from './publisher.ts';
import { RemoteFeed } from './remote-feed.ts';
import type { Rpc } from './rpc.ts';

export interface RemoteRoomsOptions {
  readonly log: Logger;
  readonly submit: (message: ChannelMessage) => void;
  /** What the feeds want has changed, so a `report` is due. Changes made together bring one call. */
  readonly onDemand: () => void;
  readonly openPrivate: (room: string) => Promise<Player>;
}

export interface HeldFeed {
  readonly feed: Feed;
  release(): void;
}

type RemoteRoom = Room & { readonly audience: number };

const OPEN_TO_ALL = { hidden: false, needsCode: false };

/** A worker's or an edge's copy of the rooms, kept up by the messages of a `RoomsPublisher`. */
export class RemoteRooms extends EventEmitter<{ change: [] }> implements Rooms {
  readonly #options: RemoteRoomsOptions;
  readonly #feeds = new Map<string, RemoteFeed>();
  readonly #holders = new Map<string, Set<() => void>>();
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

  /** Follows a private screening until all who hold it have let go: its viewer, or their phone, or both. */
  holdFeed(id: string): HeldFeed {
    const feed = this.#feeds.get(id) ?? this.#addFeed(id);
    const holders = this.#holders.get(id) ?? new Set();
    const release = (): void => {
      if (!holders.delete(release) || holders.size > 0) return;
      this.#holders.delete(id);
      this.#dropFeed(id);
    };
    this.#holders.set(id, holders.add(release));
    return { feed, release };
  }

  #addFeed(id: string): RemoteFeed {
    const feed = new RemoteFeed(id, this.#options.log, this.#demandChanged);
    feed.channel.on('submission', (message) => this.#options.submit(shortenTexts({ ...message, feed: id })));
    this.#feeds.set(id, feed);
    return feed;
  }

  #dropFeed(id: string): void {
    this.#feeds.get(id)?.close();
    this.#feeds.delete(id);
    this.#demandChanged();
  }

  receive(message: DownstreamMessage): void {
    if (message.type === 'rooms') this.#setRooms(message);
    else if (message.type === 'sound') this.#feeds.get(message.feed)?.play(message);
    else {
      const { feed, ...rest } = message;
      this.#feeds.get(feed)?.receive(rest);
    }
  }

  report(viewers: Pick<Roster, 'count'> | undefined): DemandReport {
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

  #setRooms({ rooms, allRooms }: RoomList): void {
    const labels = (): string => JSON.stringify(this.list(), ['name', 'title', 'hidden', 'needsCode']);
    const [before, labelsBefore] = [this.#rooms, labels()];
    this.#rooms = new Map();
    for (const { name, title, ...rest } of allRooms ?? rooms) {
      const room = before.get(name) ?? this.#rooms.get(name) ?? this.#openRoom(name);
      this.#rooms.set(name, Object.assign(room, OPEN_TO_ALL, { title: title ?? undefined, ...rest }));
    }
    for (const name of before.keys()) if (!this.#rooms.has(name)) this.#dropFeed(name);
    if (labels() !== labelsBefore) this.emit('change');
  }

  #openRoom(name: string): RemoteRoom {
    const openPrivate = (): Promise<Player> => this.#options.openPrivate(name);
    return { name, title: undefined, ...OPEN_TO_ALL, audience: 0, feed: this.#addFeed(name), openPrivate };
  }
}

// `queue` opens its source before it answers, and that may be a slow URL.
const COMMAND_TIMEOUT_MS = 60_000;

/** The booth of the process that has the rooms. */
export function remoteBooth(calls: Pick<Rpc<UpstreamMethods>, 'call'>): Booth {
  return {
    async run(line: string): Promise<BoothResult> {
      try {
        const { status, output } = await calls.call('booth', [line], COMMAND_TIMEOUT_MS);
        return { status, output: output.split('\n').map(safeText).join('\n') };
      } catch (error) {
        return { status: 1, output: safeText(`the booth cannot be reached: ${errorMessage(error)}`) };
      }
    },
  };
}
