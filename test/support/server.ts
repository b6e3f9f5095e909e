// The real `matinee` command, as `npm test` has built it, in a process of its own.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestContext } from 'node:test';
import { fileURLToPath } from 'node:url';
import type { Ports } from '../../src/server/frontend/protocols.ts';
import { LOOPBACK } from './clients.ts';
import { readCount } from './clips.ts';
import { type Screen, type Viewer, type ViewerOptions, watch } from './screen.ts';
import { until } from './wait.ts';

/** The program and its first arguments, good from any folder. */
export const MATINEE = [process.execPath, fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))];

const START_DEADLINE_MS = 120_000;
const root = mkdtempSync(join(tmpdir(), 'matinee-server-'));
process.once('exit', () => rmSync(root, { recursive: true, force: true }));

/** Shared by a test file's servers, since making an RSA key is slow. */
export const HOSTKEYS = join(root, 'hostkeys');

// Variables, so that a test's own flags beat them.
const ON_FREE_PORTS = {
  MATINEE_SSH_PORT: '0',
  MATINEE_TELNET_PORT: '0',
  MATINEE_HTTP_PORT: '0',
  MATINEE_ADMIN_PORT: '0',
  MATINEE_HOSTKEYS: HOSTKEYS,
};

export interface LaunchOptions {
  /** Beside the test's own. An empty variable is an unset one. */
  env?: Record<string, string>;
  cwd?: string;
  input?: Uint8Array;
  /** In place of `MATINEE`. */
  command?: string[];
}

/** A running command, whose output is kept. */
export class Run {
  readonly child: ChildProcessWithoutNullStreams;
  /** Resolves to the exit status, or null after a fatal signal. */
  readonly exited: Promise<number | null>;
  stdout = '';
  stderr = '';

  constructor(args: string[], { env, cwd = root, input, command = MATINEE }: LaunchOptions = {}) {
    this.child = spawn(command[0], [...command.slice(1), ...args], { cwd, env: { ...process.env, ...env } });
    const kill = () => this.child.kill('SIGKILL');
    process.once('exit', kill);
    this.child.stdin.on('error', () => {}).end(input);
    for (const stream of ['stdout', 'stderr'] as const) {
      this.child[stream].setEncoding('utf8').on('data', (text) => {
        this[stream] += text;
      });
    }
    this.exited = new Promise((resolve) => this.child.on('close', resolve));
    this.exited.then(() => process.off('exit', kill));
  }

  /** The lines of its JSON log so far. */
  get log() {
    const lines = this.stderr.split('\n').slice(0, -1);
    return lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
  }

  /** Resolves to the first log line, after `skip` like it, whose message matches. */
  logged(message: RegExp, skip = 0) {
    const find = () => {
      const line = this.log.filter(({ msg }) => message.test(msg))[skip];
      if (!line && this.child.stderr.closed) throw new Error(`ended without logging ${message}:\n${this.stderr}`);
      return line;
    };
    return until(find, () => `${message} in this log:\n${this.stderr}`, START_DEADLINE_MS);
  }

  /** The ids of its children that run this program. Linux only. */
  children(program: string): number[] {
    const isWanted = (pid: string) => {
      try {
        const [, name, state, parent] = /\((.*)\) (\S) (\d+)/.exec(readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? [];
        return name.startsWith(program) && state !== 'Z' && Number(parent) === this.child.pid;
      } catch {
        return false;
      }
    };
    return readdirSync('/proc').filter(isWanted).map(Number);
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.child.kill(signal);
    return this.exited;
  }
}

/** Runs a command to its end. */
export async function matinee(args: string[], options: LaunchOptions = {}) {
  const run = new Run(args, { ...options, env: { ...ON_FREE_PORTS, ...options.env } });
  const status = await run.exited;
  return { status, stdout: run.stdout, stderr: run.stderr };
}

export class RunningServer extends Run {
  ports!: Record<keyof Ports, number>;
  readonly #t: Pick<TestContext, 'after'>;

  constructor(t: Pick<TestContext, 'after'>, args: string[], options: LaunchOptions) {
    super(args, { ...options, env: { ...ON_FREE_PORTS, ...options.env } });
    this.#t = t;
    t.after(() => this.stop());
  }

  /** A viewer who leaves when the test ends. */
  join(via: 'ssh' | 'telnet' | 'raw', options: Partial<ViewerOptions> = {}): Viewer {
    return watch(this.#t as TestContext, { via, port: this.ports[via === 'ssh' ? 'ssh' : 'telnet'], ...options });
  }

  url(port: 'http' | 'admin', path = '/'): string {
    return `http://${LOOPBACK}:${this.ports[port]}${path}`;
  }

  /** One sample from `/metrics`, named with its labels; 0 when it is absent. */
  async metric(sample: string): Promise<number> {
    const lines = (await (await fetch(this.url('admin', '/metrics'))).text()).split('\n');
    return Number(lines.find((line) => line.startsWith(`${sample} `))?.slice(sample.length) ?? 0);
  }
}

/** Starts `matinee serve ARGS`, or `edge`, on free loopback ports. It is stopped when the test ends. */
export async function startServer(
  t: Pick<TestContext, 'after'>,
  args: string[] = [],
  options: LaunchOptions & { verb?: 'serve' | 'edge' } = {},
): Promise<RunningServer> {
  const server = new RunningServer(t, [options.verb ?? 'serve', ...args], options);
  server.ports = (await server.logged(/^open$/)).ports;
  await until(() => server.stdout.includes('Matinee is open'), 'the start-up text');
  return server;
}

/** The number of the counting clip's frame on a screen that the picture fills from side to side, as 80x24 does. */
export function countOn(screen: Screen): number {
  const { cols, rows } = screen.terminal;
  return readCount((x, y) => screen.pixel(Math.floor(x * cols), Math.floor(y * 2 * rows))[1]);
}

/** Resolves once the counting clip on a screen has shown this many different frames. */
export async function seesMotion(screen: Screen, frames = 5): Promise<void> {
  const seen = new Set<number>();
  await until(
    () => seen.add(countOn(screen)).size > frames,
    () => `a moving picture on this screen:\n${screen.text()}`,
  );
}
