// The lines that `ssh host help` prints, typed into a shell on a terminal, with real OpenSSH and a real player.
import { LOOPBACK } from '../../../test/support/clients.ts';
import { runProgram, sshArguments } from '../../../test/support/programs.ts';
import { Viewer } from '../../../test/support/screen.ts';
import { flashesOn } from './flashes.ts';
import { ALL_EVENTS, type SyncCase } from './trial.ts';

/** Types the printed line that matches. */
function typing(wanted: RegExp): SyncCase['join'] {
  return async ({ links: { ssh }, microphone, atEnd }) => {
    const help = await runProgram('ssh', [...sshArguments(ssh.port), LOOPBACK, 'help']);
    const printed = help.stdout.split('\n').find((line) => wanted.test(line.trim()));
    if (!printed) throw new Error(`help prints no line like ${wanted}`);
    // Of two ports, ssh takes the first.
    const run = ['sh', '-c', printed.trim().replace(/^ssh/, `ssh ${sshArguments(ssh.port).join(' ')}`)];
    const player = new Viewer({ via: 'command', run, env: microphone.env });
    const viewer = printed.includes(' av |') ? player : new Viewer({ via: 'ssh', port: ssh.port });
    atEnd(() => Promise.all([player.close(), viewer.close()]));
    return { viewer, flashes: flashesOn(viewer) };
  };
}

const AV = typing(/ av \| mpv/);
export const PLAYER_CASES: readonly SyncCase[] = [
  { name: 'av, mpv', join: AV, events: ALL_EVENTS, long: true },
  { name: 'av, ffplay', join: typing(/ av \| ffplay/), events: ['Start', '3 s stall'] },
  { name: 'av, mpv, 2 workers', join: AV, events: ['Start', 'Private, 1.25x'], server: 'workers' },
  { name: 'av, mpv, an edge', join: AV, events: ['Start', 'Seek'], server: 'edge' },
  { name: 'av, mpv, a live stream', join: AV, events: ['Start'], server: 'live' },
  {
    name: 'av, mpv, 400 kbit/s',
    join: AV,
    events: ['Start', 'Seek'],
    link: { bytesPerSecond: 50_000, roundTripMs: 80 },
  },
  { name: 'audio, mpv', join: typing(/ audio \| mpv/), events: ['Start', '3 s stall'] },
  { name: 'audio, ffplay', join: typing(/ audio \| ffplay/), events: ['Start'] },
  { name: '/audio, mpv', join: typing(/^mpv .*http/), events: ['Start'] },
  { name: '/audio, ffplay', join: typing(/^ffplay .*http/), events: ['Start'] },
];
