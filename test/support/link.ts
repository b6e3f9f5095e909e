import { once } from 'node:events';
import net from 'node:net';
import { LOOPBACK } from './clients.ts';

const TICK_MS = 5;
const MAX_CATCH_UP_MS = 50;

export interface SlowLink {
  /** From server to client. It may be changed while the link is in use; 0 stalls. */
  bytesPerSecond: number;
  readonly port: number;
  close(): void;
}

/** A loopback relay that behaves as a slow or distant link. Any client can be pointed at its port. */
export async function slowLink(
  serverPort: number,
  { bytesPerSecond = Number.POSITIVE_INFINITY, roundTripMs = 0 } = {},
): Promise<SlowLink> {
  const clients = new Set<net.Socket>();
  const delayed = (act: () => void) => (roundTripMs ? setTimeout(act, roundTripMs / 2) : act());
  const relay = net.createServer({ noDelay: true }, (client) => {
    const server = net.connect({ host: LOOPBACK, port: serverPort, noDelay: true });
    let last = performance.now();
    const pump = setInterval(() => {
      const now = performance.now();
      const allowance = (link.bytesPerSecond * Math.min(now - last, MAX_CATCH_UP_MS)) / 1000;
      last = now;
      const chunk = server.read(Math.floor(Math.min(allowance, server.readableLength)));
      if (chunk) delayed(() => client.write(chunk));
    }, TICK_MS);
    clients.add(client);
    client.on('data', (chunk) => delayed(() => server.write(chunk)));
    client.on('close', () => {
      clients.delete(client);
      clearInterval(pump);
      server.destroy();
    });
    server.on('close', () => delayed(() => client.end()));
    for (const socket of [client, server]) socket.on('error', () => {});
  });
  await once(relay.listen(0, LOOPBACK), 'listening');
  const link = {
    bytesPerSecond,
    port: (relay.address() as net.AddressInfo).port,
    close() {
      relay.close();
      for (const client of clients) client.destroy();
    },
  };
  return link;
}
