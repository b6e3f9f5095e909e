// Every use of what the NATS client keeps to itself. package.json pins the client, which pins its own core package.
import { Socket } from 'node:net';
import type { NatsConnection } from '@nats-io/transport-node';

interface PrivateConnection {
  readonly protocol: {
    /** It is replaced at each attempt to connect, and has no socket until that succeeds. */
    readonly transport: { readonly socket?: Socket };
    readonly servers: { readonly servers: { lastConnect: number }[] };
  };
}

const protocolOf = (connection: NatsConnection): PrivateConnection['protocol'] =>
  (connection as NatsConnection & PrivateConnection).protocol;

/** Throws when a newly made connection lacks a field that this file uses. */
export function checkClientInternals(connection: NatsConnection): void {
  const protocol: Partial<PrivateConnection['protocol']> | undefined = protocolOf(connection);
  const found = {
    'transport.socket': protocol?.transport?.socket instanceof Socket,
    'servers.servers[].lastConnect': typeof protocol?.servers?.servers?.[0]?.lastConnect === 'number',
  };
  const missing = Object.entries(found).flatMap(([field, exists]) => (exists ? [] : field));
  if (missing.length === 0) return;
  throw new Error(`this @nats-io/transport-node lacks ${missing.join(' and ')}; install the version that Matinee pins`);
}

/**
 * Buys a prompt reconnection after the wall clock was set back. The client spaces its attempts by that clock, and
 * would wait for it to catch up.
 */
export function clampAttemptTimes(connection: NatsConnection): void {
  const { servers } = protocolOf(connection).servers;
  for (const server of servers) server.lastConnect = Math.min(server.lastConnect, Date.now());
}

/**
 * Buys a way out from a frozen server. The client closes a socket only after writing what is queued, which such a
 * server never lets it do.
 */
export function destroySocket(connection: NatsConnection): void {
  protocolOf(connection).transport.socket?.destroy();
}
