import type { Frame } from '../media/frame.ts';
import type { Feed } from '../screening/feed.ts';
import { MAX_TEXT_CHARS, type RoomMessage } from '../screening/message-channel.ts';
import type { Rooms } from '../screening/room-interface.ts';
import type { Roster } from '../viewer/roster-interface.ts';
import type { ChannelMessage, Demand, DownstreamMessage } from './messages.ts';
import { SoundSender } from './sound-sender.ts';

/** Takes one feed's frames downstream. It skips what cannot be taken, but always delivers the last. */
export interface PictureSink {
  /** The frame's memory is good until the next call. */
  show(frame: Frame): void;
  close(): void;
}

/** The way to all the workers, or to all the edges. */
export interface Carrier {
  send(message: DownstreamMessage): void;
  openPicture(feed: string): PictureSink;
}

/** Gives a copy in which no text is so long that NATS's other end would refuse it. */
export function shortenTexts<Message>(message: Message): Message {
  return JSON.parse(JSON.stringify(message), (_, it) => (typeof it === 'string' ? it.slice(0, MAX_TEXT_CHARS) : it));
}

/** Puts one feed on a carrier: its channel always, and its picture, sound and subtitles only on demand. */
export class FeedPublisher {
  readonly feed: Feed;
  readonly #id: string;
  readonly #carrier: Carrier;
  #tracks: readonly string[] = [];
  #stopPicture: (() => void) | undefined;
  readonly #sound: SoundSender;

  constructor(id: string, feed: Feed, carrier: Carrier) {
    this.feed = feed;
    this.#id = id;
    this.#carrier = carrier;
    this.#sound = new SoundSender(id, feed, (message) => carrier.send(message));
    feed.channel.on('message', this.#forward);
    feed.on('change', this.#requestTracks);
  }

  sendSnapshot(): void {
    for (const message of this.feed.snapshot()) this.#forward(message);
    this.#requestTracks();
  }

  /** Serves what these demands want between them. Those for other feeds are passed over. */
  setDemands(all: readonly Demand[]): void {
    const demands = all.filter(({ feed }) => feed === this.#id);
    const picture = demands.some((it) => it.picture);
    this.#tracks = demands.flatMap(({ tracks }) => tracks);
    if (!picture) this.#stopPicture?.();
    this.#stopPicture = picture ? (this.#stopPicture ?? this.#startPicture()) : undefined;
    this.#sound.serve(demands.filter((it) => it.sound));
    this.#requestTracks();
  }

  close(): void {
    this.setDemands([]);
    this.feed.channel.off('message', this.#forward);
    this.feed.off('change', this.#requestTracks);
  }

  readonly #forward = (message: RoomMessage): void => this.#carrier.send(shortenTexts({ ...message, feed: this.#id }));

  /** A feed reads a track, and puts its cues in each state, only once its text has been asked for. */
  readonly #requestTracks = (): void => {
    if (!this.#stopPicture) return;
    const { tracks, defaultTrack } = this.feed.status();
    for (const track of tracks) if (track === defaultTrack || this.#tracks.includes(track)) this.feed.subtitle(track);
  };

  #startPicture(): () => void {
    const sink = this.#carrier.openPicture(this.#id);
    const show = (frame: Frame): void => sink.show(frame);
    const unwatch = this.feed.watch();
    this.feed.on('frame', show);
    if (this.feed.frame) show(this.feed.frame);
    return () => {
      this.feed.off('frame', show);
      unwatch();
      sink.close();
    };
  }
}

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
    const all = rooms.map(({ name, title = null, hidden, needsCode }) => {
      return { name, title, hidden, needsCode, audience: this.#roster.count(name) };
    });
    const open = all.filter(({ hidden, needsCode }) => !hidden && !needsCode);
    const allRooms = open.length < all.length ? all : undefined;
    this.#carrier.send(shortenTexts({ type: 'rooms', rooms: open, allRooms }));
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

  /** Passes on what was submitted by the worker or edge whose viewers' ids begin with `prefix`. */
  submit({ feed, ...message }: ChannelMessage, prefix: string): void {
    const identified = 'viewer' in message ? { ...message, viewer: prefix + message.viewer } : message;
    this.#feeds.get(feed)?.feed.channel.submit(identified);
  }

  close(): void {
    this.#rooms.off('change', this.refresh);
    for (const publisher of this.#feeds.values()) publisher.close();
    this.#feeds.clear();
  }
}
