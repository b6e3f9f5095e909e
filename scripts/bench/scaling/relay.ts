import { NatsServer } from '../../../test/relay/nats-server.ts';
import type { Via } from '../crowd.ts';
import type { Card } from '../measure.ts';
import { type Server, startMatinee, using } from '../server.ts';

export interface Plan {
  readonly card: Card;
  readonly via: Via;
  readonly viewers: number;
  readonly seconds: number;
}

/** Stops NATS however `use` ends. */
export async function withNats<T>(use: (nats: NatsServer) => Promise<T>): Promise<T> {
  const nats = new NatsServer();
  try {
    return await use(await nats.start());
  } finally {
    await nats.kill();
  }
}

export function startOrigin({ card }: Plan, nats: NatsServer, ...flags: string[]): Promise<Server> {
  return startMatinee('serve', card.path, '--nats', nats.url, ...flags);
}

export function withEdge<T>(nats: NatsServer, use: (edge: Server) => Promise<T>): Promise<T> {
  return using(startMatinee('edge', '--nats', nats.url), use);
}
