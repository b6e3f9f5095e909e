import { EventEmitter } from 'node:events';
import { BackgroundTasks } from './background-tasks.ts';
import { DEFAULT_MAX_PRIVATE, type ScreeningConfig, type Services } from './config.ts';
import type { Player } from './playback/player.ts';
import type { Room, Rooms } from './room.ts';
import { Screening } from './screening.ts';

export interface RoomsConfig {
  /** By name, in the lobby's order. */
  readonly rooms: Readonly<Record<string, ScreeningConfig>>;
  /** Private screenings at one time, over all rooms; 0 turns them off. */
  readonly maxPrivate?: number;
}

interface Hall {
  readonly room: Room & { title: string | undefined };
  readonly screening: Screening;
}

/** The rooms that are screened in this process, and their private screenings. */
export class LocalRooms extends EventEmitter<{ change: [] }> implements Rooms {
  readonly #services: Services;
  readonly #privates = new Set<Screening>();
  readonly #abort = new AbortController();
  readonly #closing = new BackgroundTasks();
  #halls = new Map<string, Hall>();
  #maxPrivate = DEFAULT_MAX_PRIVATE;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(services: Services) {
    super();
    this.setMaxListeners(0);
    this.#services = services;
  }

  list(): readonly Room[] {
    return [...this.#halls.values()].map(({ room }) => room);
  }

  screening(name: string): Screening | undefined {
    return this.#halls.get(name)?.screening;
  }

  /** Opens, changes and closes rooms. Rejects with a `MediaError`, and changes nothing, if one has nothing to play. */
  apply(plan: RoomsConfig): Promise<void> {
    const applied = this.#turn.then(() => this.#apply(plan));
    this.#turn = applied.catch(() => {});
    return applied;
  }

  async close(): Promise<void> {
    const closeAll = (): void => {
      for (const screening of this.#privates) this.#closing.add(screening.close());
      for (const { screening } of this.#halls.values()) this.#closing.add(screening.close());
    };
    // Closing cuts short a reload that is under way, which may yet have opened new rooms.
    this.#abort.abort();
    closeAll();
    await this.#turn;
    closeAll();
    await this.#closing.done();
  }

  async #apply({ rooms, maxPrivate = DEFAULT_MAX_PRIVATE }: RoomsConfig): Promise<void> {
    const halls = new Map<string, Hall>();
    const changes: (() => void)[] = [];
    try {
      for (const [name, playback] of Object.entries(rooms)) {
        const hall = this.#halls.get(name);
        if (hall) changes.push(await hall.screening.prepare(playback));
        halls.set(name, hall ?? (await this.#open(name, playback)));
      }
    } catch (error) {
      await this.#closeAllBut(halls, this.#halls);
      throw error;
    }
    const before = this.#halls;
    this.#halls = halls;
    this.#maxPrivate = maxPrivate;
    for (const change of changes) change();
    for (const [name, { room }] of halls) room.title = rooms[name]?.title;
    this.emit('change');
    await this.#closeAllBut(before, halls);
  }

  async #closeAllBut(halls: ReadonlyMap<string, Hall>, kept: ReadonlyMap<string, Hall>): Promise<void> {
    await Promise.all([...halls].map(([name, { screening }]) => kept.has(name) || screening.close()));
  }

  async #open(name: string, playback: ScreeningConfig): Promise<Hall> {
    const logger = this.#services.logger.child({ room: name });
    const screening = await Screening.open({ ...playback, ...this.#services, logger, signal: this.#abort.signal });
    const openPrivate = async (): Promise<Player> => this.#openPrivate(screening);
    return { screening, room: { name, title: playback.title, feed: screening.feed, openPrivate } };
  }

  #openPrivate(shared: Screening): Player {
    if (this.#maxPrivate === 0) throw new RangeError('Private screenings are turned off here');
    if (this.#privates.size >= this.#maxPrivate) throw new RangeError('All private screenings are taken; try later');
    const screening = shared.fork();
    this.#privates.add(screening);
    const close = async (): Promise<void> => {
      await screening.close();
      this.#privates.delete(screening);
    };
    return { feed: screening.feed, transport: screening.transport, send: (command) => screening.send(command), close };
  }
}
