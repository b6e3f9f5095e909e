// The client end of each transport. Each hands terminal output to `show`, and connects to loopback only.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import ssh2 from 'ssh2';

export const LOOPBACK = '127.0.0.1';
export const TRUECOLOR = { term: 'xterm-256color', env: { COLORTERM: 'truecolor' } };

export interface ClientOptions {
  port?: number;
  /** The loopback address to dial from. */
  from?: string;
  cols: number;
  rows: number;
  term: string;
  env?: Record<string, string>;
  /** SSH only, as is `ssh`: further settings for ssh2's client, such as `privateKey`. */
  user?: string;
  ssh?: ssh2.ConnectConfig;
  /** For `command`: a shell line, or a program and its arguments. */
  run?: string | string[];
}

export interface Client {
  /** Resolves to the exit status, where the transport has one. */
  readonly closed: Promise<number | undefined>;
  /** Absent for `command`. Pause it to be a viewer who stops reading. */
  readonly socket?: net.Socket;
  send(input: string | Uint8Array): void;
  resize(cols: number, rows: number): void;
  close(): void;
  wireBytes(): number;
}

type Show = (output: Buffer) => void;

const [SE, SB, WILL, WONT, DO, DONT, IAC] = [240, 250, 251, 252, 253, 254, 255];
const [BINARY, ECHO, SGA, TIMING_MARK, TTYPE, NAWS, ENVIRON] = [0, 1, 3, 6, 24, 31, 39];

/** For a program that cannot be told to take port 0. Another may take a port before it does, so prefer port 0. */
export async function freePorts(count: number): Promise<number[]> {
  const holders = Array.from({ length: count }, () => net.createServer().listen(0, LOOPBACK));
  await Promise.all(holders.map((holder) => once(holder, 'listening')));
  const ports = holders.map((holder) => (holder.address() as net.AddressInfo).port);
  await Promise.all(holders.map((holder) => once(holder.close(), 'close')));
  return ports;
}

function dial({ port = 0, from }: ClientOptions) {
  const socket = net.connect({ host: LOOPBACK, port, localAddress: from, noDelay: true });
  socket.on('error', () => {});
  return {
    socket,
    closed: new Promise<undefined>((resolve) => socket.on('close', () => resolve(undefined))),
    send: (input: string | Uint8Array) => void socket.write(input),
    close: () => void socket.destroy(),
    wireBytes: () => socket.bytesRead,
  };
}

/** Negotiates nothing, as netcat does. */
export function raw(options: ClientOptions, show: Show): Client {
  const line = dial(options);
  line.socket.on('data', show);
  return { ...line, resize() {} };
}

/** Negotiates as a Unix telnet does. */
export function telnet(options: ClientOptions, show: Show): Client {
  const line = dial(options);
  const { term, env = {} } = options;
  let { cols, rows } = options;
  const reply = (...bytes: number[]) => line.send(Buffer.from(bytes));
  const sub = (option: number, bytes: number[]) =>
    reply(IAC, SB, option, ...bytes.flatMap((byte) => (byte === IAC ? [IAC, IAC] : [byte])), IAC, SE);
  const sendSize = () => sub(NAWS, [cols >> 8, cols & 255, rows >> 8, rows & 255]);
  const answered = new Set<number>();

  function negotiate(verb: number, option: number) {
    if (verb === DO && option === TIMING_MARK) return reply(IAC, WILL, option);
    if (answered.has(verb * 256 + option)) return;
    answered.add(verb * 256 + option);
    if (verb === WILL) reply(IAC, [BINARY, ECHO, SGA].includes(option) ? DO : DONT, option);
    if (verb !== DO) return;
    reply(IAC, [BINARY, SGA, TTYPE, NAWS, ENVIRON].includes(option) ? WILL : WONT, option);
    if (option === NAWS) sendSize();
  }

  function subnegotiate(option: number) {
    if (option === TTYPE) sub(TTYPE, [0, ...Buffer.from(term.toUpperCase())]);
    if (option !== ENVIRON) return;
    const pairs = Object.entries(env).map(([name, value]) => [3, ...Buffer.from(name), 1, ...Buffer.from(value)]);
    sub(ENVIRON, [0, ...pairs.flat()]);
  }

  let rest: Buffer | undefined;
  line.socket.on('data', (chunk) => {
    let data = rest ? Buffer.concat([rest, chunk]) : chunk;
    rest = undefined;
    for (let at = data.indexOf(IAC); at >= 0; at = data.indexOf(IAC)) {
      if (at > 0) show(data.subarray(0, at));
      data = data.subarray(at);
      const verb = data[1];
      let length = verb >= WILL && verb <= DONT ? 3 : 2;
      if (verb === SB) length = data.indexOf(Buffer.from([IAC, SE])) + 2;
      if (length < 2 || data.length < length) {
        rest = data;
        return;
      }
      if (verb === IAC) show(data.subarray(0, 1));
      else if (verb === SB) subnegotiate(data[2]);
      else if (length === 3) negotiate(verb, data[2]);
      data = data.subarray(length);
    }
    if (data.length > 0) show(data);
  });

  return {
    ...line,
    resize(newCols, newRows) {
      [cols, rows] = [newCols, newRows];
      sendSize();
    },
  };
}

export function ssh(options: ClientOptions, show: Show): Client {
  const line = dial(options);
  const { cols, rows, term, env = {}, user = 'guest' } = options;
  const client = new ssh2.Client();
  let shell: ssh2.ClientChannel | undefined;
  let status: number | undefined;
  client.on('error', line.close);
  client.on('ready', () =>
    client.shell({ cols, rows, term, width: 0, height: 0 }, { env }, (error, stream) => {
      if (error) return line.close();
      shell = stream;
      stream.stderr.on('data', show);
      stream.on('data', show).on('close', () => client.end());
      stream.on('exit', (code) => {
        status = code;
      });
    }),
  );
  client.connect({ sock: line.socket, username: user, readyTimeout: 60_000, ...options.ssh });
  return {
    ...line,
    closed: line.closed.then(() => status),
    send: (input) => void shell?.write(input),
    resize: (newCols, newRows) => shell?.setWindow(newRows, newCols, 0, 0),
  };
}

const quote = (word: string) => `'${word.replaceAll("'", `'\\''`)}'`;

/** Runs a program on a real pseudo-terminal, through util-linux's `script`, in an empty home. */
export function command({ run = [], cols, rows, term, env = {} }: ClientOptions, show: Show): Client {
  const home = mkdtempSync(join(tmpdir(), 'matinee-pty-'));
  const line = typeof run === 'string' ? run : run.map(quote).join(' ');
  const setUp = `tty >${quote(join(home, 'tty'))}; stty cols ${cols} rows ${rows}`;
  const child = spawn('script', ['-qefc', `${setUp}; exec ${line}`, '/dev/null'], {
    env: { PATH: process.env.PATH, HOME: home, LANG: 'C.UTF-8', TERM: term, ...env },
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const close = () => void child.kill('SIGKILL');
  let bytes = 0;
  process.on('exit', close);
  child.stdin.on('error', () => {});
  child.stdout.on('data', (chunk) => {
    bytes += chunk.length;
    show(chunk);
  });
  return {
    closed: new Promise((resolve) =>
      child.on('close', (status) => {
        process.off('exit', close);
        rmSync(home, { recursive: true, force: true });
        resolve(status ?? undefined);
      }),
    ),
    send: (input) => void child.stdin.write(input),
    resize(newCols, newRows) {
      const tty = readFileSync(join(home, 'tty'), 'utf8').trim();
      execFileSync('stty', ['-F', tty, 'cols', String(newCols), 'rows', String(newRows)]);
    },
    close,
    wireBytes: () => bytes,
  };
}
