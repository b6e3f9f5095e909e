import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { Logger } from 'pino';
import type { Registry } from 'prom-client';
import type { Listener } from '../listeners/admission/gateway.ts';
import { bindPort } from '../listeners/socket/bind-port.ts';

const MAX_CONNECTIONS = 64;
const IDLE_TIMEOUT_MS = 10_000;

export interface AdminOptions {
  readonly host: string;
  readonly port: number;
  readonly metrics: () => Promise<Registry>;
  /** Why the server should be sent no viewers, if it should not. */
  readonly problem: () => string | undefined;
  readonly log: Logger;
}

type Answer = [status: number, body: string, type?: string];

async function answer({ method, url = '' }: IncomingMessage, options: AdminOptions): Promise<Answer> {
  if (method !== 'GET' && method !== 'HEAD') return [405, 'only GET and HEAD are answered here\n'];
  // The target may be a whole URL, as in `GET http://host/metrics`.
  const [path] = url.replace(/^https?:\/\/[^/?]*/i, '').split('?');
  if (path === '/healthz') {
    const problem = options.problem();
    return [problem ? 503 : 200, `${problem ?? 'ok'}\n`];
  }
  if (path !== '/metrics') return [404, 'there are /metrics and /healthz\n'];
  try {
    const registry = await options.metrics();
    return [200, await registry.metrics(), registry.contentType];
  } catch (error) {
    options.log.warn({ err: error }, 'metrics could not be gathered');
    return [503, 'the metrics could not be gathered\n'];
  }
}

/** Serves `/metrics` and `/healthz`. */
export async function listenAdmin(options: AdminOptions): Promise<Listener> {
  const server = createServer(async (request, response) => {
    const [status, body, type = 'text/plain; charset=utf-8'] = await answer(request, options);
    response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(body);
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = IDLE_TIMEOUT_MS;
  const port = await bindPort(server, 'admin', options);
  server.on('error', (error) => options.log.warn({ err: error }, 'the admin port could not accept a connection'));
  return {
    port,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
