import type { RemoteCommand, Router } from '../../listeners/interface.ts';
import type { Connection, Outlet } from '../../terminal/connection.ts';
import { quoted } from '../../terminal/safe-text.ts';
import type { Audience } from '../../viewer/audience.ts';
import { CODE_REFUSALS, type Presented, type RoomAccess } from '../../viewer/room-access.ts';
import { roomSound } from '../../viewer/sound/stream.ts';
import { guideJson, guideText } from './guide-formats.ts';
import type { FrontendParts } from './interface.ts';
import type { ListenerRoster } from './listener-roster.ts';
import { type ServerAddress, soundHelp, soundLinesFor } from './sound-help.ts';
import type { SoundStreams } from './sound-streams.ts';

const AUDIO = /^audio(?:\s+(?:--room[\s=]+)?(\S+))?$/i;
const GUIDE = /^guide(\s+--json)?$/i;
const HELP = /^(help|--help|-h)$/i;
const AV = /^av\b/i;
const PUBLIC_COMMANDS =
  "the commands here are av, audio, guide and help; the others are the booth's, and need ssh booth@host with an operator's key";
const NEEDS_PLAYER = 'This command needs a player after it, and av also needs -t. Type one of these lines.';
const MORE_HELP = 'While you watch, ? lists the keys. The command guide lists what is on.';

export interface RouterParts extends Pick<FrontendParts, 'booth'> {
  readonly viewers: Audience;
  readonly sound: SoundStreams;
  readonly listeners: ListenerRoster;
  accessFor(address: string): RoomAccess;
  addressFor(client: Pick<Connection, 'address'>): ServerAddress;
  openConsole(connection: Connection, signal: AbortSignal): Promise<void>;
}

/** Sends each client that a listener has let in to what it asked for: a room, the booth, or a room's sound. */
export class ClientRouter implements Router {
  readonly #parts: RouterParts;
  readonly #consoles = new Map<AbortController, Promise<unknown>>();

  constructor(parts: RouterParts) {
    this.#parts = parts;
  }

  viewer(connection: Connection): void {
    const { sound } = this.#parts.viewers.welcome(connection);
    if (connection.sound) void this.#parts.sound.stream(sound, connection.sound, { mayPause: true });
  }

  operator(connection: Connection): void {
    const stop = new AbortController();
    const closed = this.#parts.openConsole(connection, stop.signal).then(() => this.#consoles.delete(stop));
    this.#consoles.set(stop, closed);
  }

  async command(command: RemoteCommand): Promise<number> {
    const line = command.line.trim();
    const audio = AUDIO.exec(line);
    const access = this.#parts.accessFor(command.address);
    const presented = await access.presentUser(command.user);
    const help = (): string => soundHelp(soundLinesFor(access, presented.room, this.#parts.addressFor(command)));
    if (AV.test(line) || command.onTerminal) {
      print(command.stderr, `${NEEDS_PLAYER}\n\n${help()}`);
      return 2;
    }
    if (HELP.test(line) && !command.operator) {
      print(command.stdout, `${help()}\n\n${MORE_HELP}`);
      return 0;
    }
    // The booth has a command of the same name, whose argument is a track and not a room.
    const mayBeTrack = command.operator && audio?.[1] !== undefined && !line.includes('--room');
    const isTrack = mayBeTrack && !(await access.presentUser(audio[1] as string)).room;
    if (audio && !isTrack) return sendSound(this.#parts, command, access, presented, audio[1]);
    const guide = GUIDE.exec(line);
    if (guide) {
      print(command.stdout, await (guide[1] ? guideJson : guideText)(access));
      return 0;
    }
    if (!command.operator) {
      print(command.stderr, `unknown command ${quoted(line)}: ${PUBLIC_COMMANDS}`);
      return 2;
    }
    const { status, output } = await this.#parts.booth.run(line);
    print(status === 0 ? command.stdout : command.stderr, output);
    return status;
  }

  /** Restores every operator's terminal. */
  async closeConsoles(): Promise<void> {
    for (const stop of this.#consoles.keys()) stop.abort();
    await Promise.all(this.#consoles.values());
  }
}

function print(outlet: Outlet, text: string): void {
  if (text !== '') outlet.write(Buffer.from(`${text}\n`));
}

/** `named` is the command's own argument, which beats the user name. */
async function sendSound(
  parts: RouterParts,
  command: RemoteCommand,
  access: RoomAccess,
  byUser: Presented,
  named: string | undefined,
): Promise<number> {
  const { room: wanted, refusal } = named ? await access.presentUser(named) : byUser;
  const names = access.list().map(({ name }) => name);
  const room = wanted ?? (named ? undefined : access.first);
  if (refusal) print(command.stderr, CODE_REFUSALS[refusal]);
  if (room?.locked) {
    print(command.stderr, `${room.name} is by invitation; give its code, as in ssh ${room.name}+CODE@host audio`);
    return 1;
  }
  if (!room) {
    const list = `the rooms are ${names.join(', ')}`;
    print(command.stderr, named && names.length > 0 ? `unknown room ${quoted(named)}; ${list}` : 'no room is open');
    return names.length > 0 ? 2 : 1;
  }
  if (wanted === undefined && names.length > 1) {
    const advice = `Name another as in ssh ROOM@host audio: ${names.join(', ')}`;
    print(command.stderr, `This is the sound of ${room.name}. ${advice}`);
  }
  const removed = new AbortController();
  const hangUp = (reason: string): void => {
    print(command.stderr, reason);
    removed.abort();
  };
  const { address, client, stdout } = command;
  const unlist = parts.listeners.add({ protocol: 'ssh', address, client, room: room.name, hangUp });
  const ending = await parts.sound.stream(roomSound(room.feed), stdout, { signal: removed.signal }).finally(unlist);
  return ending === 'stalled' ? 1 : 0;
}
