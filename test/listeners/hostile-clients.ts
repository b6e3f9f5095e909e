// What a public port meets, as clients of a server on loopback. Each resolves once its socket has closed.
import { createHash } from 'node:crypto';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { ml_kem768 } from '@noble/post-quantum/ml-kem.js';
import { DO, IAC, OPTION, SB, SE, WILL } from '../../src/listeners/telnet/option-state-machine.ts';
import { type Client, type ClientOptions, LOOPBACK, raw, ssh, TRUECOLOR, telnet } from '../support/clients.ts';

export interface Target {
  readonly ports: Readonly<Record<Port, number>>;
  /** The loopback address to dial from. */
  readonly from: string;
  /** Chooses among the forms of a fault. */
  readonly seed: number;
}

export type Caller = (target: Target) => Promise<unknown>;
type Port = 'ssh' | 'telnet' | 'http';
type Via = 'ssh' | 'telnet' | 'raw';

/** More than a client makes before it is watching. */
export const HANDSHAKE_WRITES = 12;
const STAY_MS = 700;

/** A loopback address for each number, so that the limits per address stay in force. */
export function addressOf(index: number): string {
  return `127.2.${Math.floor(index / 250) % 250}.${1 + (index % 250)}`;
}

function noise(bytes: number, seed: number): Buffer {
  return createHash('shake256', { outputLength: bytes }).update(String(seed)).digest();
}

async function leave(socket: net.Socket): Promise<void> {
  if (socket.closed) return;
  const timer = setTimeout(() => socket.destroy(), STAY_MS);
  await new Promise((resolve) => socket.on('close', resolve));
  clearTimeout(timer);
}

export function connect(port: Port, { ports, from }: Omit<Target, 'seed'>): net.Socket {
  return net.connect({ host: LOOPBACK, port: ports[port], localAddress: from }).on('error', () => {});
}

function sends(port: Port, bytes: (seed: number) => string | Uint8Array): Caller {
  return (target) => {
    const socket = connect(port, target).resume();
    socket.write(bytes(target.seed));
    return leave(socket);
  };
}

function speaksTls(port: Port): Caller {
  return (target) => leave(tls.connect({ socket: connect(port, target) }).on('error', () => {}));
}

function client(via: Via, { ports, from }: Target, options: Partial<ClientOptions>, show = () => {}): Client {
  const port = ports[via === 'ssh' ? 'ssh' : 'telnet'];
  return { ssh, telnet, raw }[via]({ port, from, cols: 80, rows: 24, ...TRUECOLOR, ...options }, show);
}

/** Acts once there is something on the screen, and goes soon after. */
function visits(via: Via, options: Partial<ClientOptions>, act: (client: Client, seed: number) => unknown): Caller {
  return async (target) => {
    let shown = () => {};
    const showing = new Promise<void>((resolve) => {
      shown = resolve;
    });
    const visitor = client(via, target, options, () => shown());
    await Promise.race([showing, visitor.closed]);
    await act(visitor, target.seed);
    await leave(visitor.socket);
  };
}

/** The seed is how many of the client's writes get through before the reset. */
function resets(via: Via): Caller {
  return (target) => {
    const { socket } = client(via, target, {});
    const write = socket.write.bind(socket);
    let writes = target.seed % HANDSHAKE_WRITES;
    if (writes === 0) socket.once('connect', () => socket.resetAndDestroy());
    socket.write = (bytes) => write(bytes, () => --writes === 0 && !socket.destroyed && socket.resetAndDestroy());
    return leave(socket);
  };
}

const quits = (visitor: Client) => sleep(STAY_MS).then(() => visitor.send('q'));
const stays = () => {};
const request = (path: string) => `GET ${path} HTTP/1.1\r\nHost: localhost\r\nUser-Agent: curl/8\r\n\r\n`;
const repeated = (bytes: number[], times: number) => Buffer.alloc(bytes.length * times, Buffer.from(bytes));

export const GOOD: Record<string, Caller> = {
  'an SSH viewer': visits('ssh', {}, quits),
  'an SSH viewer with compression': visits('ssh', { ssh: { algorithms: { compress: ['zlib@openssh.com'] } } }, quits),
  'a telnet viewer': visits('telnet', {}, quits),
  'a telnet viewer with 256 colours': visits('telnet', { cols: 120, rows: 30, env: {} }, quits),
  netcat: visits('raw', {}, quits),
  curl: sends('http', () => request('/')),
  'a listener to the sound': sends('http', () => request('/main/audio')),
};

export const RESETS: Record<string, Caller> = { ssh: resets('ssh'), telnet: resets('telnet') };

export const WRONG_PROTOCOLS: Record<string, Caller> = {
  'HTTP to ssh': sends('ssh', () => request('/')),
  'HTTP to telnet': sends('telnet', () => request('/')),
  'SSH to telnet': sends('telnet', () => 'SSH-2.0-scanner\r\n'),
  'SSH to http': sends('http', () => 'SSH-2.0-scanner\r\n'),
  'telnet to ssh': sends('ssh', () => Buffer.of(IAC, WILL, OPTION.naws, IAC, DO, OPTION.echo)),
  'garbage after a version line': sends('ssh', (seed) =>
    Buffer.concat([Buffer.from('SSH-2.0-x\r\n'), noise(999, seed)]),
  ),
};
for (const port of ['ssh', 'telnet', 'http'] as const) {
  WRONG_PROTOCOLS[`TLS to ${port}`] = speaksTls(port);
  WRONG_PROTOCOLS[`garbage to ${port}`] = sends(port, (seed) => noise(20_000, seed));
  WRONG_PROTOCOLS[`silence to ${port}`] = sends(port, () => '');
}

/** A valid ML-KEM key, and then an X25519 key, for which any bytes will do. */
export const KEY_SHARE = Buffer.concat([ml_kem768.keygen(noise(64, 0)).publicKey, noise(32, 0)]);

/** All that an SSH client sends to make the server do a post-quantum key exchange. */
export function postQuantumOpening(share: Buffer): Buffer {
  const sized = (bytes: Buffer): Buffer => Buffer.concat([Buffer.of(0, 0, bytes.length >> 8, bytes.length), bytes]);
  const packet = (...parts: Buffer[]): Buffer => {
    const payload = Buffer.concat(parts);
    const padding = 4 + (-(payload.length + 9) & 7);
    return sized(Buffer.concat([Buffer.of(padding), payload, Buffer.alloc(padding)]));
  };
  const bothWays = ['aes128-ctr', 'hmac-sha2-256', 'none', ''].flatMap((name) => [name, name]);
  const lists = ['mlkem768x25519-sha256', 'ssh-ed25519', ...bothWays].map((name) => sized(Buffer.from(name)));
  const kexInit = packet(Buffer.of(20), Buffer.alloc(16), ...lists, Buffer.alloc(5));
  return Buffer.concat([Buffer.from('SSH-2.0-test\r\n'), kexInit, packet(Buffer.of(30), sized(share))]);
}

export const FLOODS: Record<string, Caller> = {
  'a key exchange that is never finished': sends('ssh', () => postQuantumOpening(KEY_SHARE)),
  'endless subnegotiation': sends('telnet', () =>
    Buffer.concat([Buffer.of(IAC, SB, OPTION.ttype), Buffer.alloc(99_999)]),
  ),
  'a storm of options': sends('telnet', () => repeated([IAC, DO, 99, IAC, SB, OPTION.naws, IAC, SE], 9999)),
  'forged timing marks': visits('telnet', {}, ({ send }) => send(repeated([IAC, WILL, OPTION.timingMark], 9999))),
};

export const ODD_SIZES: Record<string, Caller> = {};

for (const via of ['ssh', 'telnet'] as const) {
  FLOODS[`forged cursor reports by ${via}`] = visits(via, {}, ({ send }) => send('\x1b[1;1R'.repeat(9999)));
  FLOODS[`keys by ${via}`] = visits(via, {}, ({ send }) => send('cgsi?'.repeat(9999)));
  FLOODS[`a reader who stops by ${via}`] = visits(via, {}, ({ socket }) => socket.pause());
  FLOODS[`resizes by ${via}`] = visits(via, {}, ({ resize }, seed) => {
    for (const side of noise(200, seed)) resize(side, side >> 2);
  });
  for (const side of [0, 1, 65_535]) ODD_SIZES[`${side} by ${via}`] = visits(via, { cols: side, rows: side }, stays);
}
