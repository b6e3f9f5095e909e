// The lines that `ssh host help` prints, typed into a shell on a terminal, with real OpenSSH and a real player.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePorts, LOOPBACK } from '../../../test/support/clients.ts';
import { type SlowLink, slowLink } from '../../../test/support/link.ts';
import { runProgram, sshArguments } from '../../../test/support/programs.ts';
import { Viewer } from '../../../test/support/screen.ts';
import { until } from '../../../test/support/wait.ts';
import type { Row, Trial } from '../report.ts';
import { withEdge, withNats } from '../scaling/relay.ts';
import { type Server, scratch, startMatinee, using } from '../server.ts';
import { broadcast, flashesOn, flashingClip, worstOffset } from './flashes.ts';
import { startMicrophone } from './microphone.ts';

const KEY = join(scratch, 'operator');
const SETTLE_MS = 2000;

interface Stage {
  readonly viewer: Viewer;
  readonly link: SlowLink;
  booth(line: string): Promise<unknown>;
}

/** What is done before each figure is taken. */
const EVENTS = {
  Start: () => sleep(SETTLE_MS),
  Seek: ({ booth }) => booth('seek 31.3'),
  Pause: async ({ booth }) => {
    await booth('pause');
    await sleep(1500);
    await booth('play');
  },
  'Next film': ({ booth }) => booth('next'),
  '3 s stall': async ({ link }) => {
    const { bytesPerSecond } = link;
    link.bytesPerSecond = 0;
    await sleep(3000);
    link.bytesPerSecond = bytesPerSecond;
  },
  'Private, 1.25x': async ({ viewer }) => {
    viewer.send('p');
    await viewer.shows('Your own screening');
    viewer.send(']');
  },
} satisfies Record<string, (stage: Stage) => Promise<unknown>>;
type EventName = keyof typeof EVENTS;
const ALL = Object.keys(EVENTS) as EventName[];

interface Case {
  readonly name: string;
  /** Picks one of the printed lines. */
  readonly line: RegExp;
  readonly events: readonly EventName[];
  readonly server?: 'workers' | 'edge' | 'live';
  readonly link?: { readonly bytesPerSecond: number; readonly roundTripMs: number };
}

const AV = / av \| mpv/;
const CASES: readonly Case[] = [
  { name: 'av, mpv', line: AV, events: ALL },
  { name: 'av, ffplay', line: / av \| ffplay/, events: ['Start', '3 s stall'] },
  { name: 'av, mpv, 2 workers', line: AV, events: ['Start', 'Private, 1.25x'], server: 'workers' },
  { name: 'av, mpv, an edge', line: AV, events: ['Start', 'Seek'], server: 'edge' },
  { name: 'av, mpv, a live stream', line: AV, events: ['Start'], server: 'live' },
  {
    name: 'av, mpv, 400 kbit/s',
    line: AV,
    events: ['Start', 'Seek'],
    link: { bytesPerSecond: 50_000, roundTripMs: 80 },
  },
  { name: 'audio, mpv', line: / audio \| mpv/, events: ['Start', '3 s stall'] },
  { name: 'audio, ffplay', line: / audio \| ffplay/, events: ['Start'] },
  { name: '/audio, mpv', line: /^mpv .*http/, events: ['Start'] },
  { name: '/audio, ffplay', line: /^ffplay .*http/, events: ['Start'] },
];

async function observe(test: Case, { ports }: Server, origin: Server, minutes: number): Promise<Row> {
  const help = await runProgram('ssh', [...sshArguments(ports.ssh), LOOPBACK, 'help']);
  const printed = help.stdout.split('\n').find((line) => test.line.test(line.trim()));
  if (!printed) throw new Error(`help prints no line like ${test.line}`);
  const [microphone, link] = [await startMicrophone(), await slowLink(ports.ssh, test.link)];
  // Of two ports, ssh takes the first.
  const run = ['sh', '-c', printed.trim().replace(/^ssh/, `ssh ${sshArguments(link.port).join(' ')}`)];
  const player = new Viewer({ via: 'command', run, env: microphone.env });
  const viewer = printed.includes(' av |') ? player : new Viewer({ via: 'ssh', port: link.port });
  const booth = (line: string): Promise<unknown> =>
    runProgram('ssh', ['-i', KEY, ...sshArguments(origin.ports.ssh), `booth@${LOOPBACK}`, line]);
  try {
    const flashes = flashesOn(viewer);
    await until(() => microphone.beeps.length > 0 && flashes.length > 0, 'a flash and a beep');
    const row: Record<string, string> = {};
    let gaps = 0;
    const take = async (heading: string, waitMs: number): Promise<void> => {
      const before = microphone.gaps.length;
      await sleep(waitMs);
      row[heading] = await worstOffset(flashes, microphone.beeps);
      gaps += microphone.gaps.length - before;
    };
    for (const event of test.events) {
      await EVENTS[event]({ viewer, link, booth });
      await sleep(SETTLE_MS);
      await take(event, 0);
      if (event === 'Start' && minutes > 0) await take(`${minutes} min`, 60_000 * minutes);
    }
    return { Gaps: `${gaps}`, ...row };
  } finally {
    await Promise.all([player.close(), viewer.close()]);
    link.close();
    microphone.stop();
  }
}

async function tryCase(test: Case, clip: string, minutes: number): Promise<Row> {
  const http = ['--http-port', `${(await freePorts(1))[0]}`];
  const serve = (source: string, ...flags: string[]): Promise<Server> =>
    startMatinee('serve', source, source, '--operators', `${KEY}.pub`, ...http, ...flags);
  const alone = (server: Server): Promise<Row> => observe(test, server, server, minutes);
  if (test.server === 'edge') {
    return withNats((nats) =>
      using(serve(clip, '--nats', nats.url), (origin) =>
        withEdge(nats, (edge) => observe(test, edge, origin, minutes)),
      ),
    );
  }
  if (test.server !== 'live') return using(serve(clip, ...(test.server ? ['--workers', '2'] : [])), alone);
  const live = await broadcast(clip);
  return using(serve(live.url), alone).finally(live.stop);
}

/** The first trial also plays for so many minutes. */
export async function playerTrials(minutes: number): Promise<Trial[]> {
  const clip = await flashingClip(120 + 60 * minutes);
  await runProgram('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', KEY]);
  return CASES.map((test, index) => ({ name: test.name, run: () => tryCase(test, clip, index === 0 ? minutes : 0) }));
}
