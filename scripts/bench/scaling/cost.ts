import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@nats-io/transport-node';
import { pino } from 'pino';
import { HEARTBEAT_MS } from '../../../src/relay/messages.ts';
import { Bus } from '../../../src/relay/nats/bus.ts';
import { SUBJECTS, TO_EDGE, type ToEdge, type ToOrigin } from '../../../src/relay/nats/protocol.ts';
import type { NatsServer } from '../../../test/relay/nats-server.ts';
import { cost, disperse, gather } from '../crowd.ts';
import { measure, watching } from '../measure.ts';
import { figure, type Row, type Trial } from '../report.ts';
import { type Server, startMatinee, using } from '../server.ts';
import { type Plan, startOrigin, withEdge, withNats } from './relay.ts';

const SETTLE_MS = 3000;

export function viewerTrials(plan: Plan): Trial[] {
  const { card, via, viewers, seconds } = plan;
  let singleCores: number | undefined;

  async function costOfCrowd({ pid, ports }: Server): Promise<Row> {
    const port = ports[via];
    const crowd = await gather(viewers, { via, port });
    const spent = await watching([{ via, port }], async (viewer) => {
      await sleep(SETTLE_MS);
      return cost(crowd, pid, () => measure(viewer, { seconds }));
    }).finally(() => disperse(crowd));
    singleCores ??= spent.cores;
    return {
      Viewers: `${figure(viewers)} ${via}`,
      Cores: figure(spent.cores, 2),
      Ratio: figure(spent.cores / singleCores, 2),
      "ffmpeg's cores": figure(spent.ffmpegCores, 2),
      'kB/s each': figure(spent.meanBytesPerSecond / 1000),
      MB: figure(spent.mb),
      "A viewer's fps": figure(spent.result.fps, 1),
    };
  }

  return [
    { name: 'one process', run: () => using(startMatinee('serve', card.path), costOfCrowd) },
    { name: 'two workers', run: () => using(startMatinee('serve', card.path, '--workers', '2'), costOfCrowd) },
    {
      name: 'an edge',
      run: () => withNats((nats) => using(startOrigin(plan, nats), () => withEdge(nats, costOfCrowd))),
    },
  ];
}

/** Asks for picture and sound as an edge does, but decodes nothing: ten decoders would crowd the origin's cores. */
async function fakeEdge({ url }: NatsServer): Promise<() => Promise<void>> {
  const bus = await Bus.open<ToOrigin, ToEdge>({ urls: [url], subject: 'matinee' }, TO_EDGE, pino({ level: 'silent' }));
  const demands = [{ feed: 'main', picture: true, sound: true, tracks: [] }];
  let origin: string | undefined;
  for (const subject of [SUBJECTS.rooms, SUBJECTS.picture('main'), SUBJECTS.sound('main')]) {
    bus.subscribe(subject, (_, sender) => {
      origin = sender;
    });
  }
  const heartbeat = setInterval(() => {
    if (origin)
      bus.publish(SUBJECTS.origin(origin), { type: 'report', demands, audiences: [{ room: 'main', count: 1 }] });
  }, HEARTBEAT_MS);
  return () => {
    clearInterval(heartbeat);
    return bus.close();
  };
}

async function originCost({ seconds }: Plan, nats: NatsServer, origin: Server, edges: number): Promise<Row> {
  const leaves = await Promise.all(Array.from({ length: edges }, () => fakeEdge(nats)));
  const meter = await connect({ servers: nats.url });
  try {
    for (const subject of ['rooms', 'picture.*', 'sound.*']) meter.subscribe(`matinee.${subject}`, { callback() {} });
    await sleep(SETTLE_MS);
    const before = meter.stats().inBytes;
    const spent = await cost([], origin.pid, () => cost([], nats.pid, () => sleep(1000 * seconds)));
    return {
      Cores: figure(spent.cores, 3),
      "ffmpeg's cores": figure(spent.ffmpegCores, 2),
      "NATS's cores": figure(spent.result.cores, 3),
      'Mbit/s to each edge': figure((8 * (meter.stats().inBytes - before)) / seconds / 1e6, 2),
    };
  } finally {
    await Promise.all([meter.close(), ...leaves.map((leave) => leave())]);
  }
}

export function originTrials(plan: Plan): Trial[] {
  return [1, 10].map((edges) => ({
    name: edges === 1 ? '1 edge' : `${edges} edges`,
    run: () => withNats((nats) => using(startOrigin(plan, nats), (origin) => originCost(plan, nats, origin, edges))),
  }));
}
