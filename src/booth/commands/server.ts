import { clip, safeText } from '../../terminal/safe-text.ts';
import {
  describePosition,
  describeSpeed,
  type RoomReport,
  tabulate,
  toJson,
  VIEWER_COLUMNS,
} from '../report-format.ts';
import { UsageError } from './parser.ts';
import type { BoothCommand, CommandCall, ControlledRoom } from './types.ts';

// What fits in a few rows of an 80-column screen without hiding the film.
const MAX_ANNOUNCEMENT_COLS = 300;

function status({ server, rooms, flagged }: CommandCall): string[] {
  const report = ({ room, screening, chat }: ControlledRoom): RoomReport => ({
    name: room.name,
    ...room.feed.status(),
    viewers: server.roster.count(room.name),
    roomTitle: room.title ?? null,
    ...screening.settings(),
    chat: chat.rules.mode,
    slow: chat.rules.slowSeconds,
  });
  const reports = rooms.map(report);
  if (flagged) return toJson({ rooms: reports });
  return tabulate([
    ['ROOM', 'STATE', 'POSITION', 'SPEED', 'VIEWERS', 'TITLE'],
    ...reports.map((it) => [
      it.name,
      it.state,
      describePosition(it),
      describeSpeed(it.speed),
      `${it.viewers}`,
      it.title,
    ]),
  ]);
}

async function viewers({ server, named, flagged }: CommandCall): Promise<string[]> {
  const audience = (await server.roster.list()).filter((viewer) => named === undefined || viewer.room === named);
  const listeners = audience.filter(({ soundOnly }) => soundOnly);
  if (flagged) return toJson({ viewers: audience.filter(({ soundOnly }) => !soundOnly), listeners });
  if (audience.length === 0) return ['Nobody is watching.'];
  const columns = Object.values(VIEWER_COLUMNS);
  return tabulate([Object.keys(VIEWER_COLUMNS), ...audience.map((viewer) => columns.map((cell) => cell(viewer)))]);
}

/** The text of a line for every screen. */
function lineOf(command: string, argument: string): string {
  const text = safeText(argument).trim();
  if (text === '') throw new UsageError(`${command} needs some text that can be shown`);
  if (clip(text, MAX_ANNOUNCEMENT_COLS) === text) return text;
  throw new UsageError(`${command} takes at most ${MAX_ANNOUNCEMENT_COLS} characters; shorten the text`);
}

async function banner({ rooms, argument }: CommandCall): Promise<string[]> {
  const text = /^off$/i.test(argument) ? null : lineOf('banner', argument);
  await Promise.all(rooms.map(({ screening }) => screening.send({ type: 'banner', text })));
  return [`The banner is ${text ? 'up' : 'down'} in ${rooms.map(({ room }) => room.name).join(', ')}.`];
}

function say({ rooms, argument }: CommandCall): string[] {
  const text = lineOf('say', argument);
  for (const { screening } of rooms) screening.announce(text);
  return [`Announced in ${rooms.map(({ room }) => room.name).join(', ')}.`];
}

async function reload({ server }: CommandCall): Promise<string[]> {
  await server.reload();
  return ['Reloaded the settings.'];
}

/** The commands that cover every room, unless one is named. */
export const SERVER_COMMANDS: Readonly<Record<string, BoothCommand>> = {
  status: { flag: '--json', readOnly: true, summary: 'Show what each room is playing', run: status },
  viewers: { flag: '--json', readOnly: true, summary: 'List who is watching', run: viewers },
  say: { argument: 'TEXT', freeText: true, summary: 'Put a line on every screen', run: say },
  banner: { argument: 'TEXT|off', freeText: true, summary: 'Keep a line on every screen', run: banner },
  reload: { summary: 'Read the settings again', run: reload },
};
