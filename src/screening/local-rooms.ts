import { EventEmitter } from 'node:events';
import { systemClock } from '../time/clock.ts';
import { BackgroundTasks } from './background-tasks.ts';
import type { ChatMode } from './chat/messages.ts';
import { ChatPublisher } from './chat/publisher.ts';
import { DEFAULT_MAX_PRIVATE, type ScreeningConfig, type Services } from './config.ts';
import type { Player } from './playback/interface.ts';
import type { SavedPlayback } from './playback/saved-state.ts';
import type { Room, Rooms } from './room-interface.ts';
import { Screening } from './screening.ts';

/** What a reload can change of a room, apart from its screening. */
type RoomLabel = { title?: string | undefined; hidden?: boolean; needsCode?: boolean };

export interface RoomsConfig {
  /** In the lobby's order. An object would move names such as `1984` to the front. */
  readonly rooms: readonly (ScreeningConfig & RoomLabel & { readonly name: string; readonly chat?: ChatMode })[];
  /** Private screenings at one time, over all rooms; 0 turns them off. */
  readonly maxPrivate?: number;
}

interface OpenRoom {
  readonly room: Room;
  readonly screening: Screening;
  readonly chat: ChatPublisher;
}

function labelOf({ title, hidden = false, needsCode = false }: RoomLabel): Pick<Room, keyof RoomLabel> {
  return { title, hidden, needsCode };
}

/** The rooms that are screened in this process, and their private screenings. */
export class LocalRooms extends EventEmitter<{ change: [] }> implements Rooms {
  readonly #services: Services;
  readonly #privateScreenings = new Set<Screening>();
  readonly #saved: Map<string, SavedPlayback>;
  readonly #abort = new AbortController();
  readonly #closing = new BackgroundTasks();
  #rooms = new Map<string, OpenRoom>();
  #maxPrivate = DEFAULT_MAX_PRIVATE;
  #lastApply: Promise<unknown> = Promise.resolve();

  /** `saved` is where each room was when the server last ran. */
  constructor(services: Services, saved: ReadonlyMap<string, SavedPlayback> = new Map()) {
    super();
    this.setMaxListeners(0);
    this.#services = services;
    this.#saved = new Map(saved);
  }

  list(): readonly Room[] {
    return [...this.#rooms.values()].map(({ room }) => room);
  }

  screening(name: string): Screening | undefined {
    return this.#rooms.get(name)?.screening;
  }

  chat(name: string): ChatPublisher | undefined {
    return this.#rooms.get(name)?.chat;
  }

  /** Where each room is now. One that has not been opened since the start keeps what was saved of it. */
  save(): (SavedPlayback & { name: string })[] {
    const open = [...this.#rooms].map(([name, { screening }]) => ({ name, ...screening.save() }));
    return [...open, ...[...this.#saved].map(([name, saved]) => ({ name, ...saved }))];
  }

  /** Opens, changes and closes rooms. Rejects with a `MediaError`, and changes nothing, if one has nothing to play. */
  apply(config: RoomsConfig): Promise<void> {
    const applied = this.#lastApply.then(() => this.#apply(config));
    this.#lastApply = applied.catch(() => {});
    return applied;
  }

  async close(): Promise<void> {
    const closeAll = (): void => {
      for (const screening of this.#privateScreenings) this.#closing.add(screening.close());
      for (const { screening } of this.#rooms.values()) this.#closing.add(screening.close());
    };
    // Closing cuts short a reload that is under way, which may yet have opened new rooms.
    this.#abort.abort();
    closeAll();
    await this.#lastApply;
    closeAll();
    await this.#closing.done();
  }

  async #apply({ rooms, maxPrivate = DEFAULT_MAX_PRIVATE }: RoomsConfig): Promise<void> {
    const wanted = new Map<string, OpenRoom>();
    const changes: (() => void)[] = [];
    try {
      for (const { name, ...config } of rooms) {
        const open = this.#rooms.get(name);
        if (open) changes.push(await open.screening.prepare(config));
        wanted.set(name, open ?? (await this.#open(name, config)));
      }
    } catch (error) {
      await this.#closeAllBut(wanted, this.#rooms);
      throw error;
    }
    const before = this.#rooms;
    this.#rooms = wanted;
    this.#maxPrivate = maxPrivate;
    for (const change of changes) change();
    for (const config of rooms) Object.assign(wanted.get(config.name)?.room ?? {}, labelOf(config));
    for (const { name, chat } of rooms) this.chat(name)?.configure(chat);
    this.emit('change');
    await this.#closeAllBut(before, wanted);
  }

  async #closeAllBut(rooms: ReadonlyMap<string, OpenRoom>, kept: ReadonlyMap<string, OpenRoom>): Promise<void> {
    await Promise.all([...rooms].map(([name, { screening }]) => kept.has(name) || screening.close()));
  }

  async #open(name: string, config: ScreeningConfig): Promise<OpenRoom> {
    const logger = this.#services.logger.child({ room: name });
    const options = { ...config, ...this.#services, logger, signal: this.#abort.signal, hasGuide: true };
    const screening = await Screening.open(options, this.#saved.get(name));
    this.#saved.delete(name);
    const openPrivate = async (): Promise<Player> => this.#openPrivate(screening);
    const chat = new ChatPublisher(screening.feed, this.#services.clock ?? systemClock);
    return { screening, chat, room: { name, ...labelOf(config), feed: screening.feed, openPrivate } };
  }

  #openPrivate(shared: Screening): Player {
    if (this.#maxPrivate === 0) throw new RangeError('Private screenings are turned off here');
    if (this.#privateScreenings.size >= this.#maxPrivate)
      throw new RangeError('All private screenings are taken; try later');
    const screening = shared.fork();
    this.#privateScreenings.add(screening);
    const close = async (): Promise<void> => {
      await screening.close();
      this.#privateScreenings.delete(screening);
    };
    return { feed: screening.feed, send: (command) => screening.send(command), close };
  }
}
