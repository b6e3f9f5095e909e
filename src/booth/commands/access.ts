// The commands that decide who may stay and who may come in.
import { quoted } from '../../terminal/safe-text.ts';
import { isoTime } from '../../time/showtime.ts';
import { formatRoughly, parseDuration } from '../../time/timecode.ts';
import type { ViewerReport } from '../../viewer/roster-interface.ts';
import { describeAudience, tabulate, toJson } from '../report-format.ts';
import { UsageError } from './parser.ts';
import type { BoothCommand, BoothOptions, CommandCall } from './types.ts';

const MAX_BAN_SECONDS = 3650 * 86_400;

/** Blames the operator for an address that cannot be read. */
function asUsage<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof RangeError ? new UsageError(error.message) : error;
  }
}

/** Gives those who were still there. */
async function remove({ roster }: BoothOptions, people: ViewerReport[], reason: string): Promise<ViewerReport[]> {
  const results = await Promise.allSettled(people.map(({ id }) => roster.kick(id, reason)));
  return people.filter((_, index) => results[index]?.status === 'fulfilled' && results[index].value);
}

function andSound(streams: number): string {
  return streams === 0 ? '' : ` Ended ${streams} sound stream${streams === 1 ? '' : 's'}.`;
}

/** A stream on a connection of its own is taken for the viewer's, unless someone else watches from their address. */
function soundOf(viewer: ViewerReport | undefined, everyone: readonly ViewerReport[]): ViewerReport[] {
  if (!viewer?.room || viewer.soundOnly) return [];
  const neighbours = everyone.filter((it) => it !== viewer && it.address === viewer.address && it.room === viewer.room);
  return neighbours.every(({ soundOnly }) => soundOnly) ? neighbours : [];
}

async function kick({ server, argument: id }: CommandCall): Promise<string[]> {
  const reason = 'The booth has asked you to leave.';
  const everyone = await server.roster.list();
  const viewer = everyone.find((each) => each.id === id);
  if (!(await server.roster.kick(id, reason))) {
    throw new Error(`no viewer has the id "${id}"; the command "viewers" lists them`);
  }
  const streams = await remove(server, soundOf(viewer, everyone), reason);
  return [`Removed ${viewer?.soundOnly ? 'listener' : 'viewer'} ${id}.${andSound(streams.length)}`];
}

function secondsOf(length: string): number {
  const seconds = parseDuration(length) ?? 0;
  if (seconds > 0 && seconds <= MAX_BAN_SECONDS) return seconds;
  throw new UsageError(`--for takes a length such as 90s, 30m, 2h or 7d, up to ten years, not ${quoted(length)}`);
}

async function ban({ server, argument, option }: CommandCall): Promise<string[]> {
  const seconds = option === undefined ? undefined : secondsOf(option);
  const untilMs = seconds && Math.round(Date.now() + 1000 * seconds);
  const { target } = asUsage(() => server.bans.add({ target: argument, untilMs }));
  server.onBans();
  const banned = (await server.roster.list()).filter(({ address }) => server.bans.covering(address));
  const removed = await remove(server, banned, 'The booth has banned your address.');
  const streams = removed.filter(({ soundOnly }) => soundOnly).length;
  const length = seconds ? ` for ${formatRoughly(seconds)}` : '';
  return [`Banned ${target}${length}, and removed ${describeAudience(removed.length - streams)}.${andSound(streams)}`];
}

function unban({ server, argument }: CommandCall): string[] {
  const lifted = asUsage(() => server.bans.lift(argument));
  const wider = server.bans.covering(argument)?.target;
  if (!lifted && wider) throw new Error(`${argument} is banned as a part of ${wider}; unban that`);
  if (!lifted) throw new Error(`${argument} is not banned; the command "bans" lists what is`);
  server.onBans();
  return [`Lifted the ban on ${argument}.${wider ? ` It is still banned as a part of ${wider}.` : ''}`];
}

function bans({ server, flagged }: CommandCall): string[] {
  const { list } = server.bans;
  if (flagged) {
    const reports = list.map(({ target, untilMs }) => ({
      address: target,
      until: untilMs ? isoTime(untilMs, null) : null,
    }));
    return toJson({ bans: reports });
  }
  if (list.length === 0) return ['Nobody is banned.'];
  const ending = (untilMs?: number): string =>
    untilMs ? `in ${formatRoughly((untilMs - Date.now()) / 1000)}` : 'never';
  return tabulate([['ADDRESS', 'ENDS'], ...list.map(({ target, untilMs }) => [target, ending(untilMs)])]);
}

function invitations({ server, rooms, flagged }: CommandCall): string[] {
  const list = server.invitations().filter((each) => rooms.some(({ room }) => room.name === each.room));
  if (flagged) return toJson({ invitations: list.map(({ room, code }) => ({ room, code })) });
  if (list.length === 0) return ['No code is needed.'];
  return tabulate([['ROOM', 'CODE'], ...list.map(({ room, code }) => [room, code])]);
}

export const ACCESS_COMMANDS: Readonly<Record<string, BoothCommand>> = {
  kick: { argument: 'ID', summary: 'Remove a viewer or a listener', run: kick },
  ban: { argument: 'ADDRESS', option: ['--for', '2h'], summary: 'Shut out an address or a network', run: ban },
  unban: { argument: 'ADDRESS', summary: 'Lift a ban', run: unban },
  bans: { flag: '--json', readOnly: true, summary: 'List the bans', run: bans },
  invitations: { flag: '--json', readOnly: true, summary: "Show the rooms' codes", run: invitations },
};
