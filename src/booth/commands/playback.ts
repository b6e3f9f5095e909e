import { MAX_VOLUME } from '../../screening/config.ts';
import { UnknownTrackError } from '../../screening/playback/commands.ts';
import type { CommandResult, PlaybackCommand } from '../../screening/playback/interface.ts';
import { MAIN_ROOM } from '../../terminal/user-name-options.ts';
import { parseSpeed } from '../../time/speed.ts';
import { formatTime, parseTime } from '../../time/timecode.ts';
import { describePosition, describeSpeed } from '../report-format.ts';
import { type Syntax, UsageError } from './parser.ts';
import { permit } from './queue-allowlist.ts';
import type { BoothCommand, CommandCall, ControlledRoom } from './types.ts';

const OFF = /^(off|none)$/i;

function soleRoom({ rooms }: CommandCall): ControlledRoom {
  const target = rooms.length === 1 ? rooms[0] : rooms.find(({ room }) => room.name === MAIN_ROOM);
  if (target) return target;
  throw new UsageError(`choose a room with --room; the rooms are ${rooms.map(({ room }) => room.name).join(', ')}`);
}

function describePlayhead(result: CommandResult): string {
  return `${result.state}, ${describePosition(result)}, ${describeSpeed(result.speed)}, ${result.title}`;
}

/** A booth command that `parse` turns into a playback command, and whose result `describe` puts into words. */
function sending(
  summary: string,
  parse: (argument: string, flagged: boolean) => PlaybackCommand,
  { describe = describePlayhead, ...syntax }: Syntax & { describe?: (result: CommandResult) => string } = {},
): BoothCommand {
  async function run(call: CommandCall): Promise<string[]> {
    const { room, screening } = soleRoom(call);
    let command: PlaybackCommand;
    try {
      command = parse(call.argument, call.flagged);
    } catch (error) {
      // What a parser refuses is wrong usage; what the screening refuses is a failure.
      throw error instanceof RangeError ? new UsageError(error.message) : error;
    }
    const result = await screening.send(command).catch((error) => {
      if (!(error instanceof UnknownTrackError)) throw error;
      if (command.type === 'audio') throw new UsageError(error.message);
      const choices = [...error.tracks, 'off'].join(', ');
      throw new UsageError(`unknown subtitle track "${call.argument}"; the choices are ${choices}`);
    });
    return [`${room.name}: ${describe(result)}`];
  }
  return { ...syntax, summary, run };
}

function step(text: string): PlaybackCommand {
  if (/^([+-]?\d{1,9})?$/.test(text)) return { type: 'step', frames: text === '' ? 1 : Number(text) };
  throw new RangeError(`"${text}" is not a number of frames; give a whole number, such as 1 or -10`);
}

function mark(which: 'in' | 'out', summary: string): BoothCommand {
  return sending(summary, (text) => ({ type: 'mark', which, at: OFF.test(text) ? null : parseTime(text) }), {
    argument: 'TIME|off',
    describe({ markIn, markOut }) {
      const from = markIn === null ? 'the start' : formatTime(markIn);
      return `plays from ${from} to ${markOut === null ? 'the end' : formatTime(markOut)}`;
    },
  });
}

function loop(text: string): PlaybackCommand {
  if (/^forever$/i.test(text)) return { type: 'loop', times: 'forever' };
  if (/^\d{1,9}$/.test(text) && Number(text) >= 1) return { type: 'loop', times: Number(text) };
  throw new RangeError(`"${text}" is not a number of times; give 1 or more, or forever`);
}

function volume(text: string): PlaybackCommand {
  const percent = Number.parseFloat(text);
  if (/^\d+(\.\d+)?%?$/.test(text) && percent <= MAX_VOLUME) return { type: 'volume', percent };
  throw new RangeError(`"${text}" is not a volume; give a percentage from 0 to ${MAX_VOLUME}`);
}

async function queue(call: CommandCall): Promise<string[]> {
  const { room, screening } = soleRoom(call);
  const rules = call.server.queueRules();
  const refused: string[] = [];
  // A folder or a list may lead anywhere, so everything in it is held to the rules too.
  const guard = async (entry: string): Promise<void> => {
    await permit(entry, rules).catch((error: Error) => {
      refused.push(error.message);
      throw error;
    });
  };
  const added = await screening.queue(permit(call.argument, rules), { permit: guard });
  const refusals = refused.length === 0 ? '' : `; refused ${refused.length}, the first being ${refused[0]}`;
  return [`${room.name}: queued ${added > 1 ? `${added} items from ` : ''}${call.argument}${refusals}`];
}

/** The commands that work one room's playback: the room named, or else the only one, or else `main`. */
export const PLAYBACK_COMMANDS: Readonly<Record<string, BoothCommand>> = {
  play: sending('Play, or start ahead of showtime', () => ({ type: 'play' })),
  pause: sending('Pause for everyone', () => ({ type: 'pause' })),
  stop: sending('Go black, and back to the start', () => ({ type: 'stop' })),
  restart: sending('Play from the start', () => ({ type: 'restart' })),
  wait: sending('Go back to waiting for showtime', () => ({ type: 'wait' })),
  seek: sending(
    'Go to a time; --fast settles for a key frame near it',
    (text, fast) => ({ type: 'seek', to: parseTime(text), fast }),
    { argument: 'TIME', flag: '--fast' },
  ),
  step: sending('Pause, and move by N frames; negative goes back', step, { argument: '[N]' }),
  speed: sending(
    'Play at 1/4 to 4 times the speed; negative is reverse',
    (text) => ({ type: 'speed', speed: parseSpeed(text) }),
    { argument: 'X' },
  ),
  in: mark('in', 'Mark where playing starts'),
  out: mark('out', 'Mark where playing ends'),
  loop: sending('Set how many times to play', loop, {
    argument: 'N|forever',
    describe: ({ loop }) => (loop === 'forever' ? 'loops forever' : loop === 1 ? 'plays once' : `plays ${loop} times`),
  }),
  next: sending('Go to the next item', () => ({ type: 'next' })),
  previous: sending('Go to the item before', () => ({ type: 'previous' })),
  queue: { summary: 'Add to the programme', argument: 'SOURCE', freeText: true, run: queue },
  subtitles: sending(
    'Choose the track that viewers get by default',
    (text) => ({ type: 'subtitles', track: OFF.test(text) ? null : text }),
    { argument: 'TRACK|off', describe: ({ defaultTrack }) => `subtitles ${defaultTrack ?? 'off'}` },
  ),
  audio: sending('Choose the sound track, by language or id', (track) => ({ type: 'audio', track }), {
    argument: 'TRACK',
    describe: ({ audio }) => `audio ${audio}`,
  }),
  volume: sending("Set the room's volume", volume, {
    argument: 'PERCENT',
    describe: ({ volume }) => `volume ${volume}%`,
  }),
};
