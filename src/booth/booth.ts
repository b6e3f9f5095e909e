import { sourceName } from '../media/source-name.ts';
import { errorMessage, safeText } from '../terminal/safe-text.ts';
import { ACCESS_COMMANDS } from './commands/access.ts';
import { CHAT_COMMANDS } from './commands/chat.ts';
import { parseCommandLine, UsageError, usageOf } from './commands/parser.ts';
import { PLAYBACK_COMMANDS } from './commands/playback.ts';
import { SERVER_COMMANDS } from './commands/server.ts';
import type { BoothCommand, BoothOptions, ControlledRoom } from './commands/types.ts';
import { tabulate } from './report-format.ts';

// Room for the longest path or URL that anyone would queue.
const MAX_LINE_CHARS = 8192;

// A URL's password and query stay out of the log.
const URL_IN_LINE = /\b\w{2,8}:\/\/\S+/g;

const HELP: BoothCommand = {
  summary: 'List the commands',
  readOnly: true,
  run: () => [
    ...tabulate([...COMMANDS].map(([name, command]) => [usageOf(name, command), command.summary])),
    '',
    'Add --room NAME to choose a room.',
    'A TIME is 90, 1:30, 0:01:30.5, 50% or 2250f; + or - makes it relative.',
  ],
};

const COMMANDS: ReadonlyMap<string, BoothCommand> = new Map(
  Object.entries({ ...PLAYBACK_COMMANDS, ...CHAT_COMMANDS, ...ACCESS_COMMANDS, ...SERVER_COMMANDS, help: HELP }),
);

function selectRooms(server: BoothOptions, name: string | undefined): ControlledRoom[] {
  const all = server.rooms.list().flatMap((room) => {
    const [screening, chat] = [server.rooms.screening(room.name), server.rooms.chat(room.name)];
    return screening && chat ? [{ room, screening, chat }] : [];
  });
  if (name === undefined) return all;
  const named = all.find(({ room }) => room.name.toLowerCase() === name.toLowerCase());
  if (named) return [named];
  throw new UsageError(`unknown room "${name}"; the rooms are ${all.map(({ room }) => room.name).join(', ')}`);
}

async function execute(server: BoothOptions, line: string): Promise<readonly string[]> {
  if (line.length > MAX_LINE_CHARS) throw new UsageError(`a command is at most ${MAX_LINE_CHARS} characters long`);
  const { command, argument, flagged, option, room } = parseCommandLine(line, COMMANDS);
  const rooms = selectRooms(server, room);
  const named = room === undefined ? undefined : rooms[0]?.room.name;
  const lines = await command.run({ server, argument, flagged, option, named, rooms });
  if (command.readOnly) return lines;
  server.log.info({ command: safeText(line.replace(URL_IN_LINE, sourceName)) }, 'booth command');
  await server.onChange?.();
  return lines;
}

/** The operator's commands over a server's rooms and audience. */
export function createBooth(options: BoothOptions): Booth {
  return {
    async run(line: string): Promise<BoothResult> {
      try {
        return { status: 0, output: (await execute(options, line)).map(safeText).join('\n') };
      } catch (error) {
        return { status: error instanceof UsageError ? 2 : 1, output: safeText(errorMessage(error)) };
      }
    },
  };
}

/** What a command printed, and its exit status: 0 fine, 1 failed, 2 wrong usage. */
export interface BoothResult {
  readonly status: 0 | 1 | 2;
  /** Safe text, in lines. For a status other than 0 it is the error. */
  readonly output: string;
}

/** Runs the operator's commands. The console needs nothing more, so it works from any process. */
export interface Booth {
  /** Never rejects. */
  run(line: string): Promise<BoothResult>;
}
