// What a crowd costs the server, against a floor that only writes the same number of bytes.
import { setTimeout as sleep } from 'node:timers/promises';
import { CARD } from './card.ts';
import { type Cost, type CrowdOptions, cost, disperse, gather, mixedSize } from './crowd.ts';
import { type Card, LOOP_SECONDS, measure, watching } from './measure.ts';
import { figure, type Row, type Trial } from './report.ts';
import { type Server, startFloor, startMatinee, using } from './server.ts';
import { usage } from './usage.ts';

const SETTLE_MS = 2_000;
const ALONE_SECONDS = 3;

interface Case extends Omit<CrowdOptions, 'port'> {
  readonly name: string;
  readonly viewers: number;
  /** For the server. */
  readonly flags?: readonly string[];
}

const CASES: readonly Case[] = [
  { name: '80x24', viewers: 150, via: 'telnet' },
  { name: '80x24', viewers: 1500, via: 'telnet' },
  { name: '80x24, `--compression off`', viewers: 500, via: 'ssh', flags: ['--compression', 'off'] },
  { name: '80x24, compressed', viewers: 500, via: 'ssh', compressed: true },
  { name: 'mixed sizes', viewers: 500, via: 'telnet', size: mixedSize },
  { name: 'mixed sizes, `blocks`', viewers: 200, via: 'telnet', size: mixedSize, flags: ['--glyphs', 'blocks'] },
];

async function crowdCost<T>(server: Server, crowdCase: Case, during: () => Promise<T>): Promise<Cost & { result: T }> {
  const crowd = await gather(crowdCase.viewers, { ...crowdCase, port: server.ports[crowdCase.via] });
  await sleep(SETTLE_MS);
  return cost(crowd, server.pid, during).finally(() => disperse(crowd));
}

async function tryCrowd(card: Card, crowdCase: Case): Promise<Row> {
  const { via, viewers, flags = [] } = crowdCase;
  const served = await using(startMatinee('serve', card.path, ...flags), (server) =>
    watching([{ via, port: server.ports[via] }], async (viewer) => {
      await measure(viewer, { seconds: ALONE_SECONDS });
      const aloneMb = usage(server.pid).mb;
      return { aloneMb, ...(await crowdCost(server, crowdCase, () => measure(viewer))) };
    }),
  );
  const floor = await using(startFloor(via, served.meanBytesPerSecond / CARD.fps), (server) =>
    crowdCost(server, crowdCase, () => sleep(1000 * LOOP_SECONDS)),
  );
  return {
    Cores: figure(served.cores, 2),
    "Floor's": figure(floor.cores, 2),
    Ratio: figure(served.cores / floor.cores, 2),
    'kB/s each': figure(served.meanBytesPerSecond / 1000),
    'kB of memory each': figure((1000 * (served.mb - served.aloneMb)) / viewers),
    "A viewer's fps": figure(served.result.fps, 1),
  };
}

export function crowdTrials(card: Card): Trial[] {
  return CASES.map((crowdCase) => ({
    name: `${figure(crowdCase.viewers)} ${crowdCase.via}, ${crowdCase.name}`,
    run: () => tryCrowd(card, crowdCase),
  }));
}
