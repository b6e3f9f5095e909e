import { once } from 'node:events';
import { SettingsError } from '../../config/error.ts';
import type { Invocation } from '../../config/load.ts';
import { findFfmpeg } from '../../media/ffmpeg.ts';
import { Edge } from '../../relay/nats/edge.ts';
import { TO_EDGE } from '../../relay/nats/protocol.ts';
import { EdgeFront } from '../../server/frontend/edge.ts';
import { openBus } from '../../server/nats-settings.ts';
import { House } from '../../server/server.ts';
import type { Switches } from '../command-table.ts';
import { type HostOptions, host } from '../host.ts';

// Long enough to hear an origin that is there, so that the banner can say what is on.
const FIRST_WORD_MS = 1200;

async function openEdge(options: HostOptions): Promise<House> {
  const { settings, log, makeFront } = options;
  if (settings.nats.length === 0)
    throw new SettingsError('edge needs --nats URL: the NATS server that its origin uses');
  const ffmpeg = await findFfmpeg(settings.ffmpeg);
  const edge = new Edge(await openBus(settings, TO_EDGE, log), ffmpeg, log);
  const heard = once(edge, 'policy', { signal: AbortSignal.timeout(FIRST_WORD_MS) }).catch(() => {});
  const house = await House.open({
    ...options,
    rooms: edge.rooms,
    makeFront: (parts) => new EdgeFront(parts, makeFront, edge),
    makeBooth: () => edge.booth,
    closeRooms: () => edge.close(),
    ailment: () => edge.problem,
  });
  // The house logs a reload that fails.
  edge.on('reload', () => house.reload().catch(() => {}));
  await heard;
  if (edge.problem) log.warn({ subject: settings.natsSubject }, 'no origin is heard yet; viewers will wait for one');
  return house;
}

export function edge(invocation: Invocation, switches: Switches): Promise<number> {
  return host(invocation, switches, openEdge);
}
