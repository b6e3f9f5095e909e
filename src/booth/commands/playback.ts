import { MAX_VOLUME } from '../../screening/config.ts';
import { MAIN_ROOM } from '../../terminal/user-name-options.ts';
import { parseSpeed } from '../../time/speed.ts';
import { formatTime, parseTime } from '../../time/timecode.ts';
import { describePosition, describeSpeed } from '../report-format.ts';
import { type Syntax, UsageError } from './parser.ts';
import { permit } from './queue-allowlist.ts';
import type { BoothCommand, CommandCall, ControlledRoom } from './types.ts';

/** Does something to a room, and says how things then stand; when it says nothing, the playhead is reported. */
type Action = (target: ControlledRoom, call: CommandCall) => unknown;

function soleRoom({ rooms }: CommandCall): ControlledRoom {
  const target = rooms.length === 1 ? rooms[0] : rooms.find(({ room }) => room.name === MAIN_ROOM);
  if (target) return target;
  throw new UsageError(`choose a room with --room; the rooms are ${rooms.map(({ room }) => room.name).join(', ')}`);
}

function playhead({ room }: ControlledRoom): string {
  const status = room.feed.status();
  return `${status.state}, ${describePosition(status)}, ${describeSpeed(status.speed)}, ${status.title}`;
}

function control(summary: string, action: Action, syntax: Syntax = {}): BoothCommand {
  return {
    ...syntax,
    summary,
    async run(call: CommandCall): Promise<string[]> {
      const target = soleRoom(call);
      const outcome = await action(target, call);
      return [`${target.room.name}: ${typeof outcome === 'string' ? outcome : playhead(target)}`];
    },
  };
}

/** What a parser refuses is wrong usage; what the transport refuses is a failure. */
function read<T>(parse: (text: string) => T, text: string): T {
  try {
    return parse(text);
  } catch (error) {
    throw error instanceof Error ? new UsageError(error.message) : error;
  }
}

function isOff(text: string): boolean {
  return /^(off|none)$/i.test(text);
}

function step({ transport }: ControlledRoom, { argument }: CommandCall): void {
  if (!/^([+-]?\d{1,9})?$/.test(argument)) {
    throw new UsageError(`"${argument}" is not a number of frames; give a whole number, such as 1 or -10`);
  }
  transport.step(argument === '' ? 1 : Number(argument));
}

function mark(which: 'markIn' | 'markOut'): Action {
  return ({ transport }, { argument }) => {
    transport[which](isOff(argument) ? null : read(parseTime, argument));
    const { markIn, markOut } = transport.settings();
    const from = markIn === null ? 'the start' : formatTime(markIn);
    return `plays from ${from} to ${markOut === null ? 'the end' : formatTime(markOut)}`;
  };
}

function loop({ transport }: ControlledRoom, { argument }: CommandCall): string {
  if (/^forever$/i.test(argument)) {
    transport.setLoop('forever');
    return 'loops forever';
  }
  const times = /^\d{1,9}$/.test(argument) ? Number(argument) : 0;
  if (times < 1) throw new UsageError(`"${argument}" is not a number of times; give 1 or more, or forever`);
  transport.setLoop(times);
  return times === 1 ? 'plays once' : `plays ${times} times`;
}

async function queue({ transport }: ControlledRoom, { argument, house }: CommandCall): Promise<string> {
  const rules = house.queueRules();
  const source = await permit(argument, rules);
  const before = transport.settings().programme.length;
  const refused: string[] = [];
  // A folder or a list may lead anywhere, so everything in it is held to the rules too.
  const guard = async (entry: string): Promise<void> => {
    await permit(entry, rules).catch((error: Error) => {
      refused.push(error.message);
      throw error;
    });
  };
  await transport.queue(source, { permit: guard });
  const added = transport.settings().programme.length - before;
  const queued = added > 1 ? `queued ${added} items from ${argument}` : `queued ${argument}`;
  return refused.length === 0 ? queued : `${queued}; refused ${refused.length}, the first being ${refused[0]}`;
}

function subtitles({ room, transport }: ControlledRoom, { argument }: CommandCall): string {
  const { tracks } = room.feed.status();
  const track = tracks.find((id) => id.toLowerCase() === argument.toLowerCase()) ?? null;
  if (track === null && !isOff(argument)) {
    throw new UsageError(`unknown subtitle track "${argument}"; the choices are ${[...tracks, 'off'].join(', ')}`);
  }
  transport.setSubtitles(track);
  return `subtitles ${track ?? 'off'}`;
}

function volume({ transport }: ControlledRoom, { argument }: CommandCall): string {
  const percent = /^\d+(\.\d+)?%?$/.test(argument) ? Number.parseFloat(argument) : Number.POSITIVE_INFINITY;
  if (percent > MAX_VOLUME) {
    throw new UsageError(`"${argument}" is not a volume; give a percentage from 0 to ${MAX_VOLUME}`);
  }
  transport.setVolume(percent);
  return `volume ${percent}%`;
}

/** The commands that work one room's transport: the room named, or else the only one, or else `main`. */
export const PLAYBACK_COMMANDS: Readonly<Record<string, BoothCommand>> = {
  play: control('Play, or start ahead of showtime', ({ transport }) => transport.play()),
  pause: control('Pause for everyone', ({ transport }) => transport.pause()),
  stop: control('Go black, and back to the start', ({ transport }) => transport.stop()),
  restart: control('Play from the start', ({ transport }) => transport.restart()),
  seek: control(
    'Go to a time; --fast settles for a key frame near it',
    ({ transport }, { argument, flagged }) => transport.seek(read(parseTime, argument), { fast: flagged }),
    { argument: 'TIME', flag: '--fast' },
  ),
  step: control('Pause, and move by N frames; negative goes back', step, { argument: '[N]' }),
  speed: control(
    'Play at 1/4 to 4 times the speed; negative is reverse',
    ({ transport }, { argument }) => transport.setSpeed(read(parseSpeed, argument)),
    { argument: 'X' },
  ),
  in: control('Mark where playing starts', mark('markIn'), { argument: 'TIME|off' }),
  out: control('Mark where playing ends', mark('markOut'), { argument: 'TIME|off' }),
  loop: control('Set how many times to play', loop, { argument: 'N|forever' }),
  next: control('Go to the next item', ({ transport }) => transport.next()),
  previous: control('Go to the item before', ({ transport }) => transport.previous()),
  queue: control('Add to the programme', queue, { argument: 'SOURCE', freeText: true }),
  subtitles: control('Choose the track that viewers get by default', subtitles, { argument: 'TRACK|off' }),
  volume: control("Set the room's volume", volume, { argument: 'PERCENT' }),
};
