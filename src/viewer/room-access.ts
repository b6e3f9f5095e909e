// The one place that gives rooms to anyone who is not an operator. Whatever serves the public holds a `RoomAccess` and no
// `Rooms`, so a route that forgets a check has nothing to give away.
import type { Logger } from 'pino';
import { lockedRoom } from '../screening/locked-room-placeholder.ts';
import type { CheckCode, Room, Rooms } from '../screening/room-interface.ts';
import { parseUser } from '../terminal/user-name-options.ts';

/** Why a code opened nothing. The words are the same whether or not the room that it was meant for exists. */
export const CODE_REFUSALS = {
  wrong: 'That invitation is not valid.',
  limited: 'Too many wrong codes have come from your address; try again in a minute.',
  unchecked: 'Invitations cannot be checked just now; try again in a moment.',
} as const;

export interface Presented {
  /** The room that was asked for, unless the code opened only another. Without a right code, it may be locked. */
  readonly room: Room | undefined;
  readonly refusal?: keyof typeof CODE_REFUSALS | undefined;
}

export interface RoomAccessOptions {
  readonly rooms: Pick<Rooms, 'list'>;
  readonly checkCode: CheckCode;
  readonly log: Logger;
}

/** The rooms as one client may know them. What it has been let into stays open to it, also when the code changes. */
export class RoomAccess {
  /** The room that the holder is in. It stays open to them if a reload hides it or gives it a code. */
  current: Room | undefined;
  readonly #options: RoomAccessOptions;
  readonly #address: string;
  readonly #codes = new Map<Room, string>();
  readonly #named = new Set<Room>();

  constructor(options: RoomAccessOptions, address: string) {
    this.#options = options;
    this.#address = address;
  }

  /** Leaves out the hidden rooms, and has a locked stand-in for each other room whose code has not been given. */
  list(): Room[] {
    return this.#options.rooms.list().flatMap((room) => {
      if (this.#opens(room)) return [room];
      return room.hidden ? [] : [lockedRoom(room, this.#options.log)];
    });
  }

  /** The holder knows more than a stranger, so what is drawn for them must not be shared. */
  get isGuest(): boolean {
    return this.list().some((room) => !room.locked && (room.hidden || room.needsCode));
  }

  /** The room for one who names none. */
  get first(): Room | undefined {
    const rooms = this.list();
    return rooms.find((room) => this.#codes.has(room)) ?? rooms.find((room) => !room.locked) ?? rooms[0];
  }

  /** The code that the holder gave, as one word that is safe in a shell and in a URL. */
  codeOf(room: Room): string | undefined {
    return this.#codes.get(room);
  }

  /** The SSH user name with which the holder can come to the room again. */
  userFor(room: Room): string {
    return [room.name, this.codeOf(room)].filter(Boolean).join('+');
  }

  /** Asks for a room by its name, its code or both. It never rejects. */
  async present(name: string | undefined, code: string | undefined): Promise<Presented> {
    const room = this.#find([name ?? '']);
    if (!code || (room && !room.locked)) return { room };
    const opened = await this.#redeem(code);
    const named = this.#find([name ?? '']);
    if (typeof opened === 'string') return { room: named, refusal: opened };
    return { room: named && !named.locked ? named : opened };
  }

  /** The same for words such as `late+CODE+mono`. A lone first word is no code: it is most often a login name. */
  presentUser(user: string): Promise<Presented> {
    const words = user.split('+');
    const room = this.#find(words);
    const { unknown } = parseUser(user, room ? [room.name] : []);
    const code = unknown.filter((word) => room || word !== words[0]).at(-1);
    return this.present(room?.name ?? unknown.find((word) => word !== code), code);
  }

  #opens(room: Room): boolean {
    if (room === this.current || this.#codes.has(room)) return true;
    return !room.needsCode && (!room.hidden || this.#named.has(room));
  }

  /** The last room that these words name. To know its name is enough for a hidden room that has no code. */
  #find(words: readonly string[]): Room | undefined {
    const names = words.map((word) => word.toLowerCase());
    for (const room of this.#options.rooms.list()) if (names.includes(room.name)) this.#named.add(room);
    const rooms = this.list();
    return names.flatMap((name) => rooms.filter((room) => room.name === name)).at(-1);
  }

  async #redeem(code: string): Promise<Room | keyof typeof CODE_REFUSALS> {
    const { rooms, checkCode } = this.#options;
    // An origin of an earlier release has no such rooms, and could not be asked.
    if (!rooms.list().some((room) => room.needsCode)) return 'wrong';
    const names = await checkCode(code, this.#address).catch(() => 'unchecked' as const);
    if (typeof names === 'string') return names;
    const opened = rooms.list().filter(({ name }) => names.includes(name));
    for (const room of opened) this.#codes.set(room, code.replace(/\s+/g, '-'));
    return opened[0] ?? 'wrong';
  }
}
