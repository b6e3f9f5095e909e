// A real nats-server on loopback, for tests and benchmarks.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestContext } from 'node:test';
import { LOOPBACK } from '../support/clients.ts';
import { findProgram } from '../support/programs.ts';
import { until } from '../support/wait.ts';

const folder = mkdtempSync(join(tmpdir(), 'matinee-nats-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
let started = 0;

export class NatsServer {
  /** Any free one, until the first start. */
  port = -1;
  log = '';
  readonly #config = join(folder, `${++started}.conf`);
  #child: ChildProcess | undefined;
  readonly #killAtExit = () => this.#child?.kill('SIGKILL');

  constructor(config = '') {
    writeFileSync(this.#config, config);
  }

  get url(): string {
    return `nats://${LOOPBACK}:${this.port}`;
  }

  get pid(): number {
    return this.#child?.pid as number;
  }

  /** On the same port as before, if it has run before. */
  async start(): Promise<this> {
    const args = ['-c', this.#config, '-a', LOOPBACK, '-p', String(this.port)];
    this.#child = spawn(findProgram('nats-server') ?? 'nats-server', args, { stdio: ['ignore', 'ignore', 'pipe'] });
    process.on('exit', this.#killAtExit);
    this.log = '';
    this.#child.stderr?.on('data', (text) => {
      this.log += text;
    });
    this.port = await this.listening('client');
    return this;
  }

  async listening(kind: 'client' | 'route'): Promise<number> {
    const line = new RegExp(`Listening for ${kind} connections on \\S+:(\\d+)\\n`);
    const [, port] = await until(
      () => line.exec(this.log),
      () => `nats-server to listen:\n${this.log}`,
    );
    return Number(port);
  }

  async kill(): Promise<void> {
    const child = this.#child;
    this.#child = undefined;
    process.off('exit', this.#killAtExit);
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }
}

/** It is stopped when the test ends. */
export function startNats(t: Pick<TestContext, 'after'>, config = ''): Promise<NatsServer> {
  const server = new NatsServer(config);
  t.after(() => server.kill());
  return server.start();
}

export async function startNatsCluster(t: Pick<TestContext, 'after'>): Promise<NatsServer[]> {
  const node = (routes = '') => startNats(t, `cluster { name: test, listen: "${LOOPBACK}:-1", routes: [${routes}] }`);
  const seed = await node();
  const route = `"nats://${LOOPBACK}:${await seed.listening('route')}"`;
  const nodes = [seed, await node(route), await node(route)];
  await until(() => nodes.every(({ log }) => log.split('Route connection created').length > 2), 'a full mesh');
  return nodes;
}
