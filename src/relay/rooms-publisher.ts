import type { Feed } from '../screening/feed.ts';
import type { Rooms } from '../screening/room.ts';
import type { Roster } from '../viewer/roster.ts';
import { type Carrier, FeedPublisher, shortenTexts } from './feed-publisher.ts';
import type { ChannelMessage, Demand } from './messages.ts';

/** Puts the rooms on a carrier. `RemoteRooms` takes them off it. */
export class RoomsPublisher {
  readonly #rooms: Rooms;
  readonly #roster: Pick<Roster, 'count'>;
  readonly #carrier: Carrier;
  readonly #feeds = new Map<string, FeedPublisher>();
  #demands: readonly Demand[] = [];

  constructor(rooms: Rooms, roster: Pick<Roster, 'count'>, carrier: Carrier) {
    this.#rooms = rooms;
    this.#roster = roster;
    this.#carrier = carrier;
    rooms.on('change', this.refresh);
  }

  /** Sends the list of rooms and a snapshot of every feed, which is all that a new worker or edge needs. */
  readonly refresh = (): void => {
    const rooms = this.#rooms.list();
    const list = rooms.map(({ name, title = null }) => ({ name, title, audience: this.#roster.count(name) }));
    this.#carrier.send(shortenTexts({ type: 'rooms', rooms: list }));
    for (const { name, feed } of rooms) if (this.#feeds.get(name)?.feed !== feed) this.add(name, feed);
    for (const publisher of this.#feeds.values()) publisher.sendSnapshot();
  };

  /** Carries a feed until it closes. The rooms' own are carried without asking. */
  add(id: string, feed: Feed): FeedPublisher {
    const publisher = new FeedPublisher(id, feed, this.#carrier);
    this.#feeds.get(id)?.close();
    this.#feeds.set(id, publisher);
    publisher.setDemands(this.#demands);
    feed.closed.addEventListener('abort', () => {
      publisher.close();
      if (this.#feeds.get(id) === publisher) this.#feeds.delete(id);
    });
    return publisher;
  }

  setDemands(demands: readonly Demand[]): void {
    this.#demands = demands;
    for (const publisher of this.#feeds.values()) publisher.setDemands(demands);
  }

  /** Passes on what was submitted downstream. */
  submit({ feed, ...message }: ChannelMessage): void {
    this.#feeds.get(feed)?.feed.channel.submit(message);
  }

  close(): void {
    this.#rooms.off('change', this.refresh);
    for (const publisher of this.#feeds.values()) publisher.close();
    this.#feeds.clear();
  }
}
