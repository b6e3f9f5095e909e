// Real listeners with no rooms behind them: a test holds the server's end of each connection.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestContext } from 'node:test';
import { promisify } from 'node:util';
import ipaddr from 'ipaddr.js';
import { pino } from 'pino';
import ssh2 from 'ssh2';
import { Gateway, type GatewayRules } from '../../src/listeners/admission/gateway.ts';
import { type AdmissionLimits, Seats } from '../../src/listeners/admission/seats.ts';
import type { Router } from '../../src/listeners/interface.ts';
import type { CompressionMode } from '../../src/listeners/shared-deflate.ts';
import type { Operators } from '../../src/listeners/ssh/authorized-keys.ts';
import { type HostKey, loadHostKeys } from '../../src/listeners/ssh/host-keys.ts';
import { listenSsh } from '../../src/listeners/ssh/listener.ts';
import { listenTelnet } from '../../src/listeners/telnet/listener.ts';
import type { Connection } from '../../src/terminal/connection.ts';
import { LOOPBACK } from '../support/clients.ts';
import { newer } from '../support/programs.ts';
import { until } from '../support/wait.ts';

export const OPENSSH_BUILDS = { OpenSSH: 'ssh', 'a newer OpenSSH': newer('openssh', 'ssh') };

export function scratch(t: TestContext): string {
  const folder = mkdtempSync(join(tmpdir(), 'matinee-listeners-'));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The server's end of a connection, and what has happened on it. */
export class Peer {
  input = '';
  receipts = 0;
  resizes = 0;
  closes = 0;
  readonly connection: Connection;
  readonly operator: boolean;

  constructor(connection: Connection, operator: boolean) {
    this.connection = connection;
    this.operator = operator;
    connection.on('input', (bytes) => {
      this.input += Buffer.from(bytes).toString('latin1');
    });
    connection.on('receipt', () => this.receipts++);
    connection.on('resize', () => this.resizes++);
    connection.on('close', () => this.closes++);
  }

  get size(): string {
    return `${this.connection.terminal.size.cols}x${this.connection.terminal.size.rows}`;
  }

  say(...texts: string[]): void {
    this.connection.write(...texts.map((text) => Buffer.from(text)));
  }
}

export interface HarnessOptions extends Partial<AdmissionLimits>, Partial<GatewayRules> {
  operators?: () => Operators | undefined;
  compression?: CompressionMode;
  command?: Router['command'];
}

let hostKeys: Promise<HostKey[]> | undefined;

export async function startListeners(t: TestContext, options: HarnessOptions = {}) {
  hostKeys ??= loadHostKeys(scratch(t));
  const peers: Peer[] = [];
  const refusals: string[] = [];
  const logged: Record<string, unknown>[] = [];
  const log = pino({ level: 'debug' }, { write: (line) => logged.push(JSON.parse(line)) });
  const admission = new Seats({ connectionsPerSecond: 10_000, ...options });
  const gateway = new Gateway({ admission, log, onRefusal: (cause) => refusals.push(cause), ...options });
  const router: Router = {
    viewer: (connection) => peers.push(new Peer(connection, false)),
    operator: (connection) => peers.push(new Peer(connection, true)),
    command: options.command ?? (async () => 0),
  };
  const place = { gateway, router, compression: () => options.compression ?? 'auto', host: LOOPBACK, port: 0 };
  const ssh = await listenSsh({
    ...place,
    hostKeys: await hostKeys,
    operators: options.operators ?? (() => undefined),
  });
  const telnet = await listenTelnet(place);
  t.after(() => Promise.all([ssh.close(), telnet.close()]));
  let taken = 0;
  return {
    ports: { ssh: ssh.port, telnet: telnet.port, raw: telnet.port },
    hostKeys: await hostKeys,
    admission,
    peers,
    refusals,
    logged,
    /** Each call gives the next peer to be admitted. */
    next(): Promise<Peer> {
      const index = taken++;
      return until(() => peers[index], 'a peer to be admitted');
    },
  };
}

/** A bare socket that keeps what it is sent. */
export function dial(t: TestContext, port: number, from?: string) {
  const socket = net.connect({ host: LOOPBACK, port, localAddress: from, noDelay: true });
  const chunks: Buffer[] = [];
  socket.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
  t.after(() => void socket.destroy());
  const received = () => Buffer.concat(chunks);
  return {
    socket,
    received,
    closed: new Promise((resolve) => socket.on('close', resolve)),
    send: (...bytes: number[]) => socket.write(Buffer.from(bytes)),
    hears: (wanted: string | number[]) => until(() => received().includes(Buffer.from(wanted)), `to hear ${wanted}`),
  };
}

/** ssh2's client, once it has authenticated. */
export async function logIn(t: TestContext, port: number, config: ssh2.ConnectConfig = {}): Promise<ssh2.Client> {
  const client = new ssh2.Client().on('error', () => {});
  t.after(() => void client.destroy());
  await once(client.connect({ host: LOOPBACK, port, username: 'guest', readyTimeout: 60_000, ...config }), 'ready');
  return client;
}

/** Text that compresses about as well as a picture does, and is the same for the same seed. */
export function footage(bytes: number, seed = 1): Buffer {
  let text = '';
  let state = seed;
  while (text.length < bytes) {
    state = (state * 48_271) % 2_147_483_647;
    text += `[38;2;${state % 40};${(state >> 8) % 40};${(state >> 16) % 40}m#`;
  }
  return Buffer.from(text.slice(0, bytes));
}

/** A PROXY header of version 2, with a TLV after the addresses. */
export function proxyV2(source: string): Buffer {
  const address = ipaddr.parse(source).toByteArray();
  const body = [...address, ...address, 0, 1, 0, 22, 4, 0, 1, 0];
  const family = address.length === 4 ? 0x11 : 0x21;
  return Buffer.from([...Buffer.from('\r\n\r\n\0\r\nQUIT\n'), 0x21, family, 0, body.length, ...body]);
}

/** Opens a session with a terminal, and keeps what it is sent. */
export async function openShell(client: ssh2.Client, pty: ssh2.PseudoTtyOptions = {}, env = {}) {
  const stream = await promisify(client.shell).call(client, pty, { env });
  const chunks: Buffer[] = [];
  stream.on('data', (chunk) => chunks.push(chunk));
  return { stream, received: () => Buffer.concat(chunks) };
}

/** The private parts of ssh2's client, by which a test makes it misbehave. */
export function insideOf(client) {
  return { socket: client._sock, protocol: client._protocol, handlers: client._protocol._handlers };
}
