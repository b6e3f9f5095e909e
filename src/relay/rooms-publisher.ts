import type { Player } from '../screening/playback/player.ts';
import type { Rooms } from '../screening/room.ts';
import type { Roster } from '../viewer/roster.ts';
import { type Carrier, shorten, Tap } from './feed-publisher.ts';
import type { Demand } from './messages.ts';

/** What several outposts want between them, as one demand for each feed. */
function merge(demands: readonly Demand[]): Map<string, Demand> {
  const merged = new Map<string, Demand>();
  for (const demand of demands) {
    const other = merged.get(demand.feed) ?? demand;
    merged.set(demand.feed, {
      feed: demand.feed,
      picture: demand.picture || other.picture,
      sound: demand.sound || other.sound,
      tracks: [...new Set([...demand.tracks, ...other.tracks])],
    });
  }
  return merged;
}

/** Puts the rooms on a carrier. `RemoteRooms` takes them off it. */
export class Publisher {
  readonly #rooms: Rooms;
  readonly #roster: Pick<Roster, 'count'>;
  readonly #carrier: Carrier;
  readonly #roomTaps = new Map<string, Tap>();
  readonly #privateTaps = new Map<string, Tap>();
  #demands = new Map<string, Demand>();

  constructor(rooms: Rooms, roster: Pick<Roster, 'count'>, carrier: Carrier) {
    this.#rooms = rooms;
    this.#roster = roster;
    this.#carrier = carrier;
    rooms.on('change', this.refresh);
  }

  /** Sends the list of rooms and the state of every feed: all that a new outpost needs. */
  readonly refresh = (): void => {
    const rooms = this.#rooms.list();
    for (const [name, tap] of this.#roomTaps) {
      if (rooms.some((room) => room.name === name && room.feed === tap.feed)) continue;
      tap.close();
      this.#roomTaps.delete(name);
    }
    this.#carrier.send({
      type: 'rooms',
      rooms: rooms.map(({ name, title }) => ({
        name,
        title: title === undefined ? null : shorten(title),
        audience: this.#roster.count(name),
      })),
    });
    for (const { name, feed } of rooms) {
      if (this.#roomTaps.has(name)) continue;
      const tap = new Tap(name, feed, this.#carrier);
      this.#roomTaps.set(name, tap);
      tap.setDemand(this.#demands.get(name));
    }
    for (const [, tap] of this.#taps()) tap.sendState();
  };

  setDemands(demands: readonly Demand[]): void {
    this.#demands = merge(demands);
    for (const [id, tap] of this.#taps()) tap.setDemand(this.#demands.get(id));
  }

  /** Carries a private screening too, until `withdraw`. */
  offer(id: string, { feed, transport }: Player): Tap {
    const tap = new Tap(id, feed, this.#carrier, transport);
    this.#privateTaps.set(id, tap);
    tap.sendState();
    return tap;
  }

  withdraw(id: string): void {
    this.#privateTaps.get(id)?.close();
    this.#privateTaps.delete(id);
  }

  close(): void {
    this.#rooms.off('change', this.refresh);
    for (const [, tap] of this.#taps()) tap.close();
    this.#roomTaps.clear();
    this.#privateTaps.clear();
  }

  #taps(): [string, Tap][] {
    return [...this.#roomTaps, ...this.#privateTaps];
  }
}
