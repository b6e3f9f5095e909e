import { hostname } from 'node:os';
import type { Room } from '../screening/room-interface.ts';
import { httpOrigin, isLoopback } from '../server/frontend/public-address.ts';
import type { RunningServer } from '../server/server.ts';
import { sshArguments, telnetLine } from '../terminal/join-lines.ts';
import { safeText } from '../terminal/safe-text.ts';
import { soundLines } from '../terminal/sound-lines.ts';
import { spokenTime } from '../time/showtime.ts';

const EVERYWHERE = /^(0\.0\.0\.0|::)$/;
const LABEL_COLS = 12;

function nameFor(address: string): string {
  if (address === '127.0.0.1') return 'localhost';
  return EVERYWHERE.test(address) ? hostname() : address;
}

function chatLines(rooms: readonly Room[]): string[] {
  const modeOf = ({ feed }: Room): string | undefined => feed.channel.latest('chat')?.mode;
  const having = rooms.filter((room) => (modeOf(room) ?? 'off') !== 'off');
  if (having.length === 0) return rooms.some(modeOf) ? ['off; serve with --chat on to let viewers talk'] : [];
  const state = (room: Room): string => (modeOf(room) === 'on' ? 'on; t types a line' : 'reactions, with 1 to 5');
  return having.map((room) => (rooms.length > 1 ? `${room.name}: ` : '') + state(room));
}

function startTime({ feed }: Room, zone: string | undefined): string[] {
  const { startsIn } = feed.status();
  // To the nearest second, or a hair before 20:00 would read 19:59.
  return startsIn === null ? [] : [spokenTime(1000 * Math.round(Date.now() / 1000 + startsIn), zone, true)];
}

/** What a server prints once it is open: what is on, and how to join. */
export function startUpText({ config, ports, rooms, invitations }: RunningServer): string[] {
  const { settings, hostKeys } = config.current;
  const host = settings.publicHost ?? nameFor(settings.host);
  const sshPort = ports.ssh && (settings.publicSshPort ?? ports.ssh);
  const telnetPort = ports.telnet && (settings.publicTelnetPort ?? ports.telnet);
  const ssh = (rest: string): string[] => (sshPort ? [`ssh ${sshArguments(sshPort, rest)}`] : []);
  const sound = (user?: string): string[] =>
    soundLines({ host, sshPort, user }).flatMap(({ lines }) => lines.slice(0, 1));
  const telnet = telnetPort ? [telnetLine(host, telnetPort)] : [];
  const list = rooms.list();
  const several = list.length > 1;
  const page = ports.http ? [settings.publicUrl ?? httpOrigin(host, ports.http)] : [];
  const restricted = list.filter(({ hidden, needsCode }) => hidden || needsCode);
  const open = list.filter((room) => !restricted.includes(room));
  const forAll = (lines: string[]): string[] => (open.length > 0 || list.length === 0 ? lines : []);
  const invite = ({ name, hidden, needsCode }: Room): string[] => {
    const made = invitations?.list.find(({ room, auto }) => room === name && auto)?.code;
    // A code that the host chose is not printed, since this text often ends up in a service's journal.
    const code = needsCode ? (made ?? 'CODE') : undefined;
    const user = code ? `${name}+${code}` : name;
    const whose = invitations ? 'that you chose' : 'of the origin';
    const keys = several || hidden ? 'in the lobby, press i and type' : 'then type';
    return [
      `to ${name}, ${code ? `with the code ${made ?? whose}` : 'which is in no list'}:`,
      ...ssh(`${user}@${host}`),
      ...page.map((url) => `${url}/${name}${code ? `?invite=${code}` : ''}`),
      ...telnet.map((line) => `${line}  # ${keys} ${code ? 'the code' : name}`),
      ...sound(user).slice(0, 1),
    ];
  };
  const zoneOf = (room: Room): string | undefined => settings.rooms.find(({ name }) => name === room.name)?.timeZone;
  const sections: Record<string, string[]> = {
    Showing: list.map(({ name, title, feed }) => (several ? `${name}: ` : '') + (title ?? feed.status().title)),
    Starts: list.flatMap((room) =>
      startTime(room, zoneOf(room)).map((time) => (several ? `${room.name}: ` : '') + time),
    ),
    Watch: forAll([...ssh(host), ...telnet, ...page]),
    'One room': several && open.length > 0 ? ssh(`${open.at(-1)?.name}@${host}`) : [],
    Listen: forAll(sound()),
    Invite: restricted.flatMap(invite),
    Chat: chatLines(list),
    Booth: settings.operators ? ssh(`booth@${host}`) : [],
    'Host keys': hostKeys.map(({ type, fingerprint }) => `${fingerprint} (${type})`),
    Metrics: ports.admin ? [`${httpOrigin(nameFor(settings.adminHost), ports.admin)}/metrics`] : [],
  };
  const body = Object.entries(sections).flatMap(([label, lines]) =>
    lines.map((line, index) => `  ${(index === 0 ? label : '').padEnd(LABEL_COLS)}${safeText(line)}`),
  );
  // A public name on loopback means a tunnel or a proxy.
  const isClosed = isLoopback(settings.host) && !settings.publicHost;
  const advice = isClosed ? ['Only this machine can join. To go public, add --host 0.0.0.0'] : [];
  return ['Matinee is open.', '', ...body, '', ...advice];
}
