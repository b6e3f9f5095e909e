import { locate, measure, quantile, watching } from '../measure.ts';
import { psnr } from '../psnr.ts';
import { figure, type Row, type Trial } from '../report.ts';
import { type Server, using } from '../server.ts';
import { type Plan, startOrigin, withEdge, withNats } from './relay.ts';

const BIG = { via: 'telnet', cols: 160, rows: 48 } as const;

/** One screen at a time, since emulating several large ones would take the servers' cores. */
function fidelity({ card, seconds }: Plan, { ports }: Server): Promise<number> {
  return watching([{ ...BIG, port: ports.telnet }], async (viewer) => {
    const { area, samples } = await measure(viewer, { score: 'psnr', seconds });
    return psnr(card.frames, area, samples);
  });
}

/** How far apart the screens of two servers are, at the 95th percentile. */
function offsetMs({ seconds }: Plan, ...pair: Server[]): Promise<number> {
  const clients = pair.map(({ ports }) => ({ via: 'telnet', port: ports.telnet }) as const);
  return watching(clients, async (leader, viewer) => {
    await locate(leader);
    const { lagsMs } = await measure(viewer, { leader, seconds, settleSeconds: 2 });
    return quantile(lagsMs.map(Math.abs), 0.95);
  });
}

async function compare(plan: Plan, origin: Server, edge: Server, other: Server): Promise<Row> {
  const [atOrigin, atEdge] = [await fidelity(plan, origin), await fidelity(plan, edge)];
  return {
    'dB at the origin': figure(atOrigin, 2),
    'dB at an edge': figure(atEdge, 2),
    Loss: figure(atOrigin - atEdge, 2),
    'Edge to origin, ms': figure(await offsetMs(plan, origin, edge)),
    'Edge to edge, ms': figure(await offsetMs(plan, edge, other)),
  };
}

export function feedTrials(plan: Plan): Trial[] {
  return ['good', 'best'].map((quality) => ({
    name: quality,
    run: () =>
      withNats((nats) =>
        using(startOrigin(plan, nats, '--quality', quality), (origin) =>
          withEdge(nats, (edge) => withEdge(nats, (other) => compare(plan, origin, edge, other))),
        ),
      ),
  }));
}
