import type { Booth } from '../booth/booth.ts';
import type { RemoteCommand, Router } from '../listeners/interface.ts';
import type { Room, Rooms } from '../screening/room.ts';
import type { Connection, Outlet } from '../terminal/connection.ts';
import { quoted } from '../terminal/safe-text.ts';
import { parseUser } from '../terminal/user-name-options.ts';
import type { SoundDesk } from './sound-listeners.ts';

const AUDIO = /^audio(?:\s+(?:--room[\s=]+)?(\S+))?$/i;

export interface UsherOptions {
  readonly rooms: Rooms;
  readonly booth: Booth;
  readonly sound: SoundDesk;
  welcome(connection: Connection): void;
  openConsole(connection: Connection): void;
}

function print(outlet: Outlet, text: string): void {
  if (text !== '') outlet.write(Buffer.from(`${text}\n`));
}

async function sendSound(options: UsherOptions, command: RemoteCommand, named: string | undefined): Promise<number> {
  const rooms = options.rooms.list();
  const names = rooms.map(({ name }) => name);
  const wanted = named?.toLowerCase() ?? parseUser(command.user, names).room;
  const room: Room | undefined = wanted === undefined ? rooms[0] : rooms.find(({ name }) => name === wanted);
  if (!room) {
    const list = `the rooms are ${names.join(', ')}`;
    print(command.stderr, named && names.length > 0 ? `unknown room ${quoted(named)}; ${list}` : 'no room is open');
    return names.length > 0 ? 2 : 1;
  }
  if (wanted === undefined && rooms.length > 1) {
    print(
      command.stderr,
      `This is the sound of ${room.name}. Name another as in ssh ROOM@host audio: ${names.join(', ')}`,
    );
  }
  return (await options.sound.stream(room.feed, command.stdout)) === 'stalled' ? 1 : 0;
}

async function runCommand(options: UsherOptions, command: RemoteCommand): Promise<number> {
  const line = command.line.trim();
  const audio = AUDIO.exec(line);
  if (audio) return sendSound(options, command, audio[1]);
  if (!command.operator) {
    const valid =
      "the one command here is audio; the others are the booth's, and need ssh booth@host with an operator's key";
    print(command.stderr, `unknown command ${quoted(line)}: ${valid}`);
    return 2;
  }
  const { status, output } = await options.booth.run(line);
  print(status === 0 ? command.stdout : command.stderr, output);
  return status;
}

/** Shows viewers to the auditorium, operators to the booth, and listeners to a room's sound. */
export function createUsher(options: UsherOptions): Router {
  return {
    viewer: options.welcome,
    operator: options.openConsole,
    command: (command) => runCommand(options, command),
  };
}
