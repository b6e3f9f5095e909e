import { AggregatorRegistry, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { REFUSAL_CAUSES } from '../listeners/admission/seats.ts';
import type { Rooms } from '../screening/room-interface.ts';
import type { Roster } from '../viewer/roster-interface.ts';

export type MetricsJson = Awaited<ReturnType<Registry['getMetricsAsJSON']>>;

const LAG_BUCKETS_S = [0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 5];
const ENCODE_BUCKETS_S = [0.00025, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.04, 0.1];

/** A counter whose total is kept elsewhere: prom-client's own `inc` is too slow to call for each viewer and frame. */
function counter(registry: Registry, name: string, help: string, total: () => number): Counter {
  function collect(this: Counter): void {
    this.reset();
    this.inc(total());
  }
  return new Counter({ name, help, registers: [registry], collect });
}

function gauge(registry: Registry, name: string, help: string, value: () => number): void {
  const metric: Gauge = new Gauge({ name, help, registers: [registry], collect: () => metric.set(value()) });
}

function histogram(registry: Registry, name: string, help: string, buckets: number[]): Histogram {
  return new Histogram({ name, help, buckets, registers: [registry] });
}

/** What the frontend of one process counts. It is also the broadcaster's meter. */
export class FrontendMetrics {
  readonly registry = new Registry();
  readonly #totals = { frames: 0, skipped: 0, bytes: 0 };
  readonly #lag: Histogram;
  readonly #encode: Histogram;
  readonly #refusals: Counter<'cause'>;

  constructor(audience: { viewers(): number; listeners(): number }) {
    const { registry } = this;
    const totals = this.#totals;
    gauge(registry, 'matinee_viewers', 'Viewers in every room and in the lobby.', audience.viewers);
    gauge(registry, 'matinee_sound_listeners', "Clients that take a room's sound.", audience.listeners);
    counter(registry, 'matinee_bytes_sent_total', 'Bytes of picture and sound.', () => totals.bytes);
    counter(registry, 'matinee_frames_sent_total', 'Frames sent, counted for each viewer.', () => totals.frames);
    counter(registry, 'matinee_frames_skipped_total', 'Frames that a viewer was not sent.', () => totals.skipped);
    const lag = "How far viewers' screens are behind, by their receipts.";
    this.#lag = histogram(registry, 'matinee_lag_seconds', lag, LAG_BUCKETS_S);
    this.#encode = histogram(registry, 'matinee_encode_seconds', 'Time spent encoding a frame.', ENCODE_BUCKETS_S);
    this.#refusals = new Counter({
      name: 'matinee_refusals_total',
      help: 'Connections turned away.',
      labelNames: ['cause'],
      registers: [registry],
    });
    // Prometheus sees no increase in a series that first appears with a count, so each starts at zero.
    for (const cause of REFUSAL_CAUSES) this.#refusals.inc({ cause }, 0);
  }

  sent(bytes: number): void {
    this.#totals.frames++;
    this.#totals.bytes += bytes;
  }

  sentSound(bytes: number): void {
    this.#totals.bytes += bytes;
  }

  skipped(): void {
    this.#totals.skipped++;
  }

  lag(ms: number): void {
    this.#lag.observe(ms / 1000);
  }

  encoded(ms: number): void {
    this.#encode.observe(ms / 1000);
  }

  refused(cause: string): void {
    this.#refusals.inc({ cause });
  }
}

/** Adds up the workers' metrics. What a dead worker had counted is kept, or Prometheus would see the totals reset. */
export class WorkerMetrics<Worker> {
  readonly #latest = new Map<Worker, MetricsJson>();
  #ofDeadWorkers: Promise<MetricsJson> = Promise.resolve([]);

  /** A worker that does not answer is taken to stand where it last did. */
  async gather(workers: readonly Worker[], ask: (worker: Worker) => Promise<MetricsJson>): Promise<MetricsJson> {
    const sum = (parts: MetricsJson[]): Promise<MetricsJson> => AggregatorRegistry.aggregate(parts).getMetricsAsJSON();
    for (const [worker, metrics] of this.#latest) {
      if (workers.includes(worker)) continue;
      const totals = metrics.filter(({ type }) => String(type) !== 'gauge');
      this.#ofDeadWorkers = this.#ofDeadWorkers.then((earlier) => sum([earlier, totals]));
      this.#latest.delete(worker);
    }
    await Promise.allSettled(workers.map(async (worker) => this.#latest.set(worker, await ask(worker))));
    return sum([await this.#ofDeadWorkers, ...this.#latest.values()]);
  }
}

export interface ServerCounts {
  readonly rooms: Rooms;
  readonly roster: Roster;
  readonly decoderRestarts?: number;
}

/** The frontend's metrics, together with those that are counted once for the whole server. */
export async function allMetrics(frontend: MetricsJson, counts: ServerCounts): Promise<Registry> {
  const { rooms, roster, decoderRestarts = 0 } = counts;
  const registry = new Registry();
  const restarts = 'Decoders replaced because they died or hung.';
  counter(registry, 'matinee_decoder_restarts_total', restarts, () => decoderRestarts);
  const help = "Each room's audience.";
  const viewers = new Gauge({ name: 'matinee_room_viewers', help, labelNames: ['room'], registers: [registry] });
  for (const { name } of rooms.list()) viewers.set({ room: name }, roster.count(name));
  // prom-client's default metrics would start timers and observers that nothing can stop again.
  gauge(registry, 'process_resident_memory_bytes', "The main process's memory.", process.memoryUsage.rss);
  counter(registry, 'process_cpu_seconds_total', "The main process's CPU time.", () => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  });
  return AggregatorRegistry.aggregate([await registry.getMetricsAsJSON(), frontend]);
}
