import { setTimeout as sleep } from 'node:timers/promises';
import { type NatsServer, startNatsCluster } from '../../../test/relay/nats-server.ts';
import type { Viewer } from '../../../test/support/screen.ts';
import { until } from '../../../test/support/wait.ts';
import { type Area, readFrameNumber } from '../card.ts';
import { locate, watching } from '../measure.ts';
import { figure, type Row, type Trial } from '../report.ts';
import { type Server, using } from '../server.ts';
import { type Plan, startOrigin, withEdge, withNats } from './relay.ts';

const OUTAGE_MS = 4000;

type Scenario = (parts: { nats: NatsServer; origin: Server; viewer: Viewer; area: Area }) => Promise<number>;

/** Until the screen shows another frame than it does now. */
async function msToMotion(viewer: Viewer, area: Area): Promise<number> {
  const [start, first] = [performance.now(), readFrameNumber(viewer, area)];
  await until(() => (readFrameNumber(viewer, area) ?? first) !== first, 'the picture to move');
  return performance.now() - start;
}

function timeRecovery(plan: Plan, nats: NatsServer, scenario: Scenario): Promise<Row> {
  return using(startOrigin(plan, nats), (origin) =>
    withEdge(nats, ({ ports }) =>
      watching([{ via: 'telnet', port: ports.telnet }], async (viewer) => {
        const area = await locate(viewer);
        await sleep(1000);
        return { 'Picture after, ms': figure(await scenario({ nats, origin, viewer, area })) };
      }),
    ),
  );
}

export function recoveryTrials(plan: Plan): Trial[] {
  const newEdge: Scenario = ({ nats }) =>
    withEdge(nats, ({ ports }) =>
      watching([{ via: 'telnet', port: ports.telnet }], async (viewer) => {
        await locate(viewer);
        return performance.now() - viewer.startedAt;
      }),
    );
  const natsReturns: Scenario = async ({ nats, viewer, area }) => {
    await nats.kill();
    await sleep(OUTAGE_MS);
    await nats.start();
    return msToMotion(viewer, area);
  };
  const originReturns: Scenario = async ({ nats, origin, viewer, area }) => {
    process.kill(origin.pid, 'SIGKILL');
    return using(startOrigin(plan, nats), () => msToMotion(viewer, area));
  };
  const nodeDies: Scenario = async ({ nats, viewer, area }) => {
    const end = performance.now() + OUTAGE_MS;
    let longest = 0;
    await nats.kill();
    while (performance.now() < end) longest = Math.max(longest, await msToMotion(viewer, area));
    return longest;
  };
  async function inCluster(scenario: Scenario): Promise<Row> {
    const stops: (() => unknown)[] = [];
    try {
      const [node] = await startNatsCluster({ after: (stop) => void stops.push(stop as () => unknown) });
      return await timeRecovery(plan, node, scenario);
    } finally {
      await Promise.all(stops.map((stop) => stop()));
    }
  }
  const alone = (scenario: Scenario) => (): Promise<Row> => withNats((nats) => timeRecovery(plan, nats, scenario));
  return [
    { name: 'a new edge opens its ports', run: alone(newEdge) },
    { name: 'NATS returns', run: alone(natsReturns) },
    { name: 'a killed origin is restarted at once', run: alone(originReturns) },
    { name: 'the NATS node in use is killed, of three', run: () => inCluster(nodeDies) },
  ];
}
