import type { Worker } from 'node:cluster';
import { createServer, type Server } from 'node:net';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Booth } from '../../booth/booth.ts';
import { LoadGovernor } from '../../broadcast/pacing/load-governor.ts';
import type { Settings } from '../../config/settings.ts';
import { bindPort } from '../../listeners/socket/bind-port.ts';
import { JointRoster } from '../../relay/rosters.ts';
import type { WorkerLink } from '../../relay/workers/link-to-worker.ts';
import { Primary } from '../../relay/workers/primary.ts';
import { Supervisor } from '../../relay/workers/supervisor.ts';
import type { Front, FrontConfig, FrontOptions, MetricsJson, Ports } from './interface.ts';
import { WorkerMetrics } from './worker-metrics.ts';

const SCRIPT = fileURLToPath(new URL(`./worker${extname(import.meta.url)}`, import.meta.url));
const METRICS_TIMEOUT_MS = 3000;
// A worker is not told of a smaller change in its share of the bandwidth.
const SHARE_TOLERANCE = 0.01;

export interface WorkerMethods {
  open(config: FrontConfig): Promise<void>;
  apply(config: FrontConfig): void;
  setMaxBandwidth(bytesPerSecond: number | undefined): void;
  metrics(): Promise<MetricsJson>;
  /** Says goodbye to its viewers, and exits. */
  close(goodbye: string): void;
}

type Link = WorkerLink<WorkerMethods>;

// A call fails when its worker has died, and the crew sees to that.
function ignore(): void {}

/** Front of house as several processes that share the ports. */
export class WorkersFront implements Front {
  readonly roster = new JointRoster();
  readonly #options: FrontOptions;
  /** Counts every worker's seats against the whole bandwidth. */
  readonly #governor = new LoadGovernor();
  readonly #shares = new WeakMap<Link, number>();
  readonly #metrics = new WorkerMetrics<Link>();
  #ports: Partial<FrontConfig['settings']> = {};
  #running: { readonly primary: Primary<WorkerMethods>; readonly crew: Supervisor; config: FrontConfig } | undefined;

  constructor(options: FrontOptions) {
    this.#options = options;
  }

  get saturated(): boolean {
    return this.#governor.saturated;
  }

  async open(booth: Booth, config: FrontConfig): Promise<Omit<Ports, 'admin'>> {
    const { rooms, boxOffice, log, roster: audience = this.roster } = this.#options;
    const ports = await settlePorts(config.settings);
    this.#ports = { sshPort: ports.ssh, telnetPort: ports.telnet, httpPort: ports.http };
    const onSeats = (change: number): void => {
      this.#governor.countViewers(change);
      this.#shareBandwidth();
    };
    const { roster } = this;
    const primary = new Primary<WorkerMethods>({ rooms, admission: boxOffice, booth, log, roster, audience, onSeats });
    const setUp = (worker: Worker): Promise<void> =>
      primary.adopt(worker).calls.call('open', [this.#running?.config ?? config]);
    const crew = new Supervisor({ script: SCRIPT, frameStore: primary.store.fd, log, setUp });
    this.#running = { primary, crew, config };
    this.apply(config);
    await crew.start(config.settings.workers);
    return ports;
  }

  apply(config: FrontConfig): void {
    if (!this.#running) return;
    this.#running.config = { ...config, settings: { ...config.settings, ...this.#ports } };
    this.#governor.setMaxBytesPerSecond(config.settings.maxBandwidth ?? Infinity);
    for (const link of this.#links()) {
      link.calls.call('apply', [this.#running.config]).catch(ignore);
      this.#shares.delete(link);
    }
    this.#shareBandwidth();
  }

  metrics(): Promise<MetricsJson> {
    return this.#metrics.gather(this.#links(), (link) => link.calls.call('metrics', [], METRICS_TIMEOUT_MS));
  }

  async close(goodbye: string): Promise<void> {
    await this.#running?.crew.close(() => {
      for (const link of this.#links()) link.calls.call('close', [goodbye]).catch(ignore);
    });
    this.#running?.primary.close();
    this.#running = undefined;
  }

  #links(): readonly Link[] {
    return this.#running?.primary.links ?? [];
  }

  /** Gives each viewer the same share, whichever worker seats them. */
  #shareBandwidth(): void {
    const total = this.#running?.config.settings.maxBandwidth;
    if (total === undefined) return;
    const links = this.#links();
    const seats = links.reduce((sum, { leases }) => sum + leases.seats, 0);
    for (const link of links) {
      const share = (total * Math.max(1, link.leases.seats)) / Math.max(1, seats);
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
export async function settlePorts({ host, sshPort, telnetPort, httpPort }: Settings): Promise<Omit<Ports, 'admin'>> {
  const servers: Server[] = [];
  const settle = async (name: string, port: number | undefined): Promise<number | undefined> => {
    if (port === undefined) return undefined;
    const server = createServer((socket) => socket.destroy());
    servers.push(server);
    return bindPort(server, name, { host, port });
  };
  try {
    return {
      ssh: await settle('ssh', sshPort),
      telnet: await settle('telnet', telnetPort),
      http: await settle('http', httpPort),
    };
  } finally {
    await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  }
}
