// Servers to measure, each a process of its own on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { freePorts, LOOPBACK } from '../../test/support/clients.ts';
import { until } from '../../test/support/wait.ts';
import type { Via } from './crowd.ts';

const MATINEE = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const FLOOR = fileURLToPath(new URL('floor.mjs', import.meta.url));

/** A folder that lasts as long as this process. */
export const scratch: string = mkdtempSync(join(tmpdir(), 'matinee-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export interface Server {
  readonly pid: number;
  readonly ports: Readonly<Record<Via | 'admin', number>>;
  stop(): Promise<void>;
}

function listens(port: number): Promise<boolean> {
  const socket = net.connect(port, LOOPBACK);
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

async function launch(args: string[], ports: Server['ports'], awaited: number[]): Promise<Server> {
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'exit');
  const kill = (): void => void child.kill();
  let complaint = '';
  process.on('exit', kill);
  child.stderr.on('data', (text) => {
    complaint = (complaint + text).slice(-2_000);
  });
  for (const port of awaited) {
    await until(() => {
      if (child.exitCode !== null) throw new Error(`the server did not start: ${complaint.trim()}`);
      return listens(port);
    }, 'the server to listen');
  }
  return {
    pid: child.pid as number,
    ports,
    async stop() {
      process.off('exit', kill);
      kill();
      await exited;
    },
  };
}

/** The built `matinee`, given a command and its arguments, on free ports. */
export async function startMatinee(command: string, ...args: string[]): Promise<Server> {
  const [ssh, telnet, admin] = await freePorts(3);
  const ports = { ssh, telnet, admin };
  const flags = Object.entries(ports).flatMap(([name, port]) => [`--${name}-port`, String(port)]);
  const rest = ['--http-port', 'off', '--hostkeys', join(scratch, 'hostkeys')];
  return launch([MATINEE, command, ...flags, ...rest, ...args], ports, Object.values(ports));
}

export async function startFloor(via: Via, bytesPerFrame: number): Promise<Server> {
  const [ssh, telnet, admin] = await freePorts(3);
  const ports = { ssh, telnet, admin };
  return launch([FLOOR, via, String(ports[via]), String(Math.round(bytesPerFrame))], ports, [ports[via]]);
}

/** Stops the server however `use` ends. */
export async function using<T>(starting: Promise<Server>, use: (server: Server) => Promise<T>): Promise<T> {
  const server = await starting;
  try {
    return await use(server);
  } finally {
    await server.stop();
  }
}
