// One trial of sync: a server, a way to watch and listen, and a figure after each of a few events.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePorts, LOOPBACK } from '../../../test/support/clients.ts';
import { type SlowLink, slowLink } from '../../../test/support/link.ts';
import { runProgram, sshArguments } from '../../../test/support/programs.ts';
import { until } from '../../../test/support/wait.ts';
import type { Row, Trial } from '../report.ts';
import { withNats } from '../scaling/relay.ts';
import { type Server, scratch, startMatinee, using } from '../server.ts';
import { broadcast, flashingClip, worstOffset } from './flashes.ts';
import { type Microphone, startMicrophone } from './microphone.ts';

const KEY = join(scratch, 'operator');
const SETTLE_MS = 2000;

/** What a case is given. Its clients connect through the links, and play on the microphone's card. */
export interface Venue {
  readonly links: Readonly<Record<'ssh' | 'http', SlowLink>>;
  readonly microphone: Microphone;
  /** Whatever it starts, it hands over to be stopped. */
  atEnd(stop: () => unknown): void;
}

/** Someone who watches, and has a keyboard. */
export interface Watcher {
  /** When each flash was shown, by `performance.now()`. The list grows. */
  readonly flashes: readonly number[];
  readonly viewer: { send(keys: string): unknown; shows(text: string): Promise<unknown> };
}

type Stage = Venue & Watcher & { booth(line: string): Promise<unknown> };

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
  '3 s stall': async ({ links }) => {
    const rates = [links.ssh.bytesPerSecond, links.http.bytesPerSecond];
    links.ssh.bytesPerSecond = links.http.bytesPerSecond = 0;
    await sleep(3000);
    [links.ssh.bytesPerSecond, links.http.bytesPerSecond] = rates;
  },
  'Private, 1.25x': async ({ viewer }) => {
    viewer.send('p');
    await viewer.shows('Your own screening');
    viewer.send(']');
  },
  'Moved by +100': async ({ viewer }) => viewer.send('++'),
} satisfies Record<string, (stage: Stage) => Promise<unknown>>;
type EventName = keyof typeof EVENTS;
export const ALL_EVENTS = Object.keys(EVENTS) as EventName[];

export interface SyncCase {
  readonly name: string;
  readonly events: readonly EventName[];
  readonly server?: 'workers' | 'edge' | 'live';
  /** For the server that the clients reach. */
  readonly flags?: readonly string[];
  /** The terminal's link. A browser's is always fast. */
  readonly link?: { readonly bytesPerSecond: number; readonly roundTripMs: number };
  /** It also plays on for the minutes that were asked for. */
  readonly long?: boolean;
  join(venue: Venue): Promise<Watcher>;
}

async function takeFigures(events: readonly EventName[], stage: Stage, minutes: number): Promise<Row> {
  const { flashes, microphone } = stage;
  await until(() => microphone.beeps.length > 0 && flashes.length > 0, 'a flash and a beep');
  const row: Record<string, string> = {};
  let gaps = 0;
  const take = async (heading: string, waitMs: number): Promise<void> => {
    const before = microphone.gaps.length;
    await sleep(waitMs);
    row[heading] = await worstOffset(flashes, microphone.beeps);
    gaps += microphone.gaps.length - before;
  };
  for (const event of events) {
    await EVENTS[event](stage);
    await sleep(SETTLE_MS);
    await take(event, 0);
    if (event === 'Start' && minutes > 0) await take(`${minutes} min`, 60_000 * minutes);
  }
  return { Gaps: `${gaps}`, ...row };
}

async function tryCase(test: SyncCase, clip: string, minutes: number): Promise<Row> {
  const [httpPort] = await freePorts(1);
  const front = ['--http-port', `${httpPort}`, ...(test.flags ?? [])];
  const serve = (source: string, ...flags: string[]): Promise<Server> =>
    startMatinee('serve', source, source, '--operators', `${KEY}.pub`, ...flags);

  async function observe({ ports }: Server, origin = ports): Promise<Row> {
    const microphone = await startMicrophone();
    const links = { ssh: await slowLink(ports.ssh, test.link), http: await slowLink(httpPort) };
    const stops: (() => unknown)[] = [microphone.stop, links.ssh.close, links.http.close];
    const venue: Venue = { links, microphone, atEnd: (stop) => stops.unshift(stop) };
    const booth = (line: string): Promise<unknown> =>
      runProgram('ssh', ['-i', KEY, ...sshArguments(origin.ssh), `booth@${LOOPBACK}`, line]);
    try {
      return await takeFigures(test.events, { ...venue, ...(await test.join(venue)), booth }, minutes);
    } finally {
      for (const stop of stops) await stop();
    }
  }

  if (test.server === 'edge') {
    return withNats((nats) =>
      using(serve(clip, '--nats', nats.url), (origin) =>
        using(startMatinee('edge', '--nats', nats.url, ...front), (edge) => observe(edge, origin.ports)),
      ),
    );
  }
  if (test.server !== 'live') return using(serve(clip, ...front, ...(test.server ? ['--workers', '2'] : [])), observe);
  const live = await broadcast(clip);
  return using(serve(live.url, ...front), observe).finally(live.stop);
}

export async function syncTrials(cases: readonly SyncCase[], minutes: number): Promise<Trial[]> {
  const clip = await flashingClip(120 + 60 * minutes);
  await runProgram('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', KEY]);
  return cases.map((test) => ({ name: test.name, run: () => tryCase(test, clip, test.long ? minutes : 0) }));
}
