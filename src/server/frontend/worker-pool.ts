import type { Worker } from 'node:cluster';
import { createServer, type Server } from 'node:net';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LoadGovernor } from '../../broadcast/pacing/load-governor.ts';
import type { Settings } from '../../config/settings.ts';
import { bindPort } from '../../listeners/socket/bind-port.ts';
import type { WorkerLink } from '../../relay/workers/link-to-worker.ts';
import { Primary } from '../../relay/workers/primary.ts';
import { Supervisor } from '../../relay/workers/supervisor.ts';
import type { ServerConfig } from '../live-config.ts';
import { type MetricsJson, WorkerMetrics } from '../metrics.ts';
import type { Frontend, FrontendParts } from './interface.ts';
import { type ClientPorts, openEachPort } from './protocols.ts';

const SCRIPT = fileURLToPath(new URL(`./worker-main${extname(import.meta.url)}`, import.meta.url));
const METRICS_TIMEOUT_MS = 3000;
// A worker is not told of a smaller change in its share of the bandwidth.
const SHARE_TOLERANCE = 0.01;

/** What the pool asks of each worker's `SingleProcess`. */
export interface WorkerMethods {
  listen(config: ServerConfig, ports: ClientPorts): Promise<void>;
  configure(config: ServerConfig): void;
  setMaxBandwidth(bytesPerSecond: number): void;
  metrics(): Promise<MetricsJson>;
  /** Says goodbye to its viewers, and exits. */
  close(): void;
}

// A call fails when its worker has died, and the supervisor deals with that.
function ignore(): void {}

/** A frontend of several worker processes that share the ports. */
export class WorkerPool implements Frontend {
  readonly #parts: FrontendParts;
  readonly #primary: Primary<WorkerMethods>;
  /** Counts every worker's seats against the whole bandwidth. */
  readonly #governor = new LoadGovernor();
  readonly #metrics = new WorkerMetrics<WorkerLink<WorkerMethods>>();
  #shares = new WeakMap<WorkerLink<WorkerMethods>, number>();
  #supervisor: Supervisor | undefined;
  #config: ServerConfig;

  constructor(parts: FrontendParts, config: ServerConfig) {
    const onSeats = (change: number): void => {
      this.#governor.countViewers(change);
      this.#shareBandwidth();
    };
    this.#parts = parts;
    this.#config = config;
    this.#primary = new Primary({ ...parts, onSeats });
    this.configure(config);
  }

  get saturated(): boolean {
    return this.#governor.saturated;
  }

  async listen(): Promise<ClientPorts> {
    const { settings } = this.#config;
    const ports = await findPorts(settings);
    const setUp = (worker: Worker): Promise<void> =>
      this.#primary.adopt(worker).calls.call('listen', [this.#config, ports]);
    const { log } = this.#parts;
    this.#supervisor = new Supervisor({ script: SCRIPT, frameStore: this.#primary.store.fd, log, setUp });
    await this.#supervisor.start(settings.workers);
    return ports;
  }

  configure(config: ServerConfig): void {
    this.#config = config;
    this.#governor.setMaxBytesPerSecond(config.settings.maxBandwidth ?? Infinity);
    for (const link of this.#primary.links) link.calls.call('configure', [config]).catch(ignore);
    this.#shares = new WeakMap();
    this.#shareBandwidth();
  }

  metrics(): Promise<MetricsJson> {
    return this.#metrics.gather(this.#primary.links, (link) => link.calls.call('metrics', [], METRICS_TIMEOUT_MS));
  }

  async close(): Promise<void> {
    await this.#supervisor?.close(() => {
      for (const link of this.#primary.links) link.calls.call('close', []).catch(ignore);
    });
    this.#primary.close();
  }

  /** Gives each viewer the same share, whichever worker serves them. */
  #shareBandwidth(): void {
    const total = this.#config.settings.maxBandwidth;
    if (total === undefined) return;
    const { links } = this.#primary;
    const seats = links.reduce((sum, link) => sum + link.seats.size, 0);
    for (const link of links) {
      const share = (total * Math.max(1, link.seats.size)) / Math.max(1, seats);
      if (Math.abs(share - (this.#shares.get(link) ?? 0)) <= SHARE_TOLERANCE * share) continue;
      this.#shares.set(link, share);
      link.calls.call('setMaxBandwidth', [share]).catch(ignore);
    }
  }
}

/**
 * Binds each port for a moment. One that is taken fails here, before any worker starts, and port 0
 * becomes a number, which a worker started later can ask for too.
 */
async function findPorts(settings: Settings): Promise<ClientPorts> {
  const servers: Server[] = [];
  try {
    return await openEachPort(settings, (protocol, port) => {
      const server = createServer((socket) => socket.destroy());
      servers.push(server);
      return bindPort(server, protocol, { host: settings.host, port });
    });
  } finally {
    await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  }
}
