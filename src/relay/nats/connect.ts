import { setTimeout as sleep } from 'node:timers/promises';
import { AuthorizationError, connect, type NatsConnection, TimeoutError } from '@nats-io/transport-node';
import type { Logger } from 'pino';
import { errorCode } from '../../listeners/error.ts';
import { errorMessage } from '../../terminal/safe-text.ts';
import { checkClientInternals, clampAttemptTimes, destroySocket } from './client-internals.ts';
import { clientOptions, type NatsOptions } from './client-options.ts';

// The client's defaults take minutes to give up on a silent server, and seconds to try the next.
const TIMEOUTS = {
  timeout: 3000,
  pingInterval: 1000,
  maxPingOut: 2,
  reconnectTimeWait: 200,
  reconnectJitter: 100,
  reconnectJitterTLS: 100,
  maxReconnectAttempts: -1,
  ignoreAuthErrorAbort: true,
} as const;

function explain(error: unknown): string {
  const [code, message] = [errorCode(error) ?? '', errorMessage(error)];
  if (error instanceof AuthorizationError)
    return 'it refused the credentials; see --nats-creds, --nats-user and --nats-token';
  if (error instanceof TimeoutError) return 'it does not answer as a NATS server';
  if (/ENOTFOUND|EAI_AGAIN/.test(code)) return 'there is no such host';
  if (message === 'connection refused') return 'the connection was refused; is nats-server running there?';
  if (/unexpected response|undefined error/.test(message)) return 'it is not a NATS server';
  if (/does not support 'tls'/.test(message)) return 'it does not offer TLS';
  if (/CERT|SELF_SIGNED|UNABLE_TO/.test(code)) return `its certificate is not trusted (${message}); see --nats-tls-ca`;
  return message;
}

async function follow(connection: NatsConnection, log: Logger, onChange: (connected: boolean) => void): Promise<void> {
  for await (const status of connection.status()) {
    if (status.type === 'staleConnection') destroySocket(connection);
    else if (status.type === 'error') log.error({ cause: errorMessage(status.error) }, 'NATS reports an error');
    else if (status.type === 'disconnect') log.warn({ server: status.server }, 'lost NATS; trying again');
    else if (status.type === 'reconnect') log.info({ server: status.server }, 'NATS is back');
    if (status.type === 'disconnect') clampAttemptTimes(connection);
    if (status.type === 'disconnect' || status.type === 'reconnect') onChange(status.type === 'reconnect');
  }
}

/** Rejects with a line to show. Once connected, it tries for ever to stay so, and tells `onChange` how that goes. */
export async function connectToNats(
  options: NatsOptions,
  log: Logger,
  onChange: (connected: boolean) => void,
): Promise<NatsConnection> {
  const client = clientOptions(options);
  const connection = await connect({ ...client, ...TIMEOUTS, name: 'matinee' }).catch((error: unknown) => {
    throw new Error(`cannot connect to NATS at ${client.servers.join(', ')}: ${explain(error)}`, { cause: error });
  });
  try {
    checkClientInternals(connection);
  } catch (error) {
    await connection.close();
    throw error;
  }
  log.info({ server: connection.getServer(), subject: options.subject }, 'connected to NATS');
  void follow(connection, log, onChange);
  return connection;
}

/** Gives what is queued a moment to leave. */
export async function disconnect(connection: NatsConnection, graceMs: number): Promise<void> {
  const flushed = connection.flush().catch(() => {});
  await Promise.race([flushed, sleep(graceMs, undefined, { ref: false })]);
  const closing = connection.close();
  destroySocket(connection);
  await closing;
}
