import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import type { Logger } from 'pino';
import { errorMessage } from '../../terminal/safe-text.ts';

const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 5000;
// Longer than a goodbye may take, and shorter than the whole stop may.
const EXIT_DEADLINE_MS = 2400;

export interface SupervisorOptions {
  /** The module that a worker runs. */
  readonly script: string;
  readonly frameStore: number;
  readonly log: Logger;
  /** Makes a new worker ready, once it has sent its first message. */
  readonly setUp: (worker: Worker) => Promise<void>;
}

function exited(worker: Worker): Promise<unknown> {
  return new Promise((resolve) => worker.once('exit', resolve));
}

/** Keeps a number of worker processes running. */
export class Supervisor {
  readonly #options: SupervisorOptions;
  readonly #workers = new Map<Worker, { ready: boolean }>();
  readonly #retries = new Set<NodeJS.Timeout>();
  #closing = false;

  constructor(options: SupervisorOptions) {
    this.#options = options;
  }

  /** Rejects when one of them cannot start. */
  async start(count: number): Promise<void> {
    await Promise.all(Array.from({ length: count }, () => this.#spawn()));
  }

  /** `askToExit` asks the workers to exit. Those that do not, and those still starting, are killed. */
  async close(askToExit: () => void): Promise<void> {
    this.#closing = true;
    for (const retry of this.#retries) clearTimeout(retry);
    for (const [worker, { ready }] of this.#workers) if (!ready) worker.process.kill('SIGKILL');
    const deadline = setTimeout(() => {
      for (const worker of this.#workers.keys()) worker.process.kill('SIGKILL');
    }, EXIT_DEADLINE_MS);
    askToExit();
    await Promise.all([...this.#workers.keys()].map(exited));
    clearTimeout(deadline);
  }

  async #spawn(): Promise<void> {
    const { script, frameStore, log, setUp } = this.#options;
    const stdio = ['ignore', 'ignore', 'inherit', 'ipc', frameStore];
    cluster.setupPrimary({ exec: script, args: [], serialization: 'advanced', stdio, windowsHide: true });
    const worker = cluster.fork().on('error', () => {});
    const { pid } = worker.process;
    if (pid === undefined) throw new Error('a worker could not be started: no processes or descriptors are left');
    const state = { ready: false };
    const ended = exited(worker).then(() => {
      const { signalCode, exitCode } = worker.process;
      this.#workers.delete(worker);
      return signalCode ? `was killed by ${signalCode}` : `exited with status ${exitCode}`;
    });
    this.#workers.set(worker, state);
    try {
      const failed = ended.then((how) => Promise.reject(new Error(`a worker ${how} as it started`)));
      await Promise.race([failed, once(worker, 'message').then(() => setUp(worker))]);
    } catch (error) {
      worker.process.kill('SIGKILL');
      throw error;
    }
    state.ready = true;
    log.info({ worker: worker.id, workerPid: pid }, 'a worker is ready');
    void ended.then((how) => this.#replace(`worker ${worker.id} ${how}`, FIRST_RETRY_MS));
  }

  #replace(cause: string, waitMs: number): void {
    if (this.#closing) return;
    // The wait also keeps quiet about workers that a service manager stops a moment before their primary.
    const retry = setTimeout(() => {
      this.#retries.delete(retry);
      this.#options.log.error({ cause }, 'replacing a worker');
      this.#spawn().catch((error) => this.#replace(errorMessage(error), Math.min(2 * waitMs, LAST_RETRY_MS)));
    }, waitMs);
    this.#retries.add(retry);
  }
}
