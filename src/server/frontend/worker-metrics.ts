import { AggregatorRegistry } from 'prom-client';
import type { MetricsJson } from './interface.ts';

function sum(parts: MetricsJson[]): Promise<MetricsJson> {
  return AggregatorRegistry.aggregate(parts).getMetricsAsJSON();
}

/** Adds up the workers' metrics. What a dead worker had counted is kept, or Prometheus would see the totals reset. */
export class WorkerMetrics<Worker> {
  readonly #latest = new Map<Worker, MetricsJson>();
  #bequeathed: Promise<MetricsJson> = Promise.resolve([]);

  /** A worker that does not answer is taken to stand where it last did. */
  async gather(workers: readonly Worker[], ask: (worker: Worker) => Promise<MetricsJson>): Promise<MetricsJson> {
    for (const [worker, metrics] of this.#latest) {
      if (workers.includes(worker)) continue;
      const totals = metrics.filter(({ type }) => String(type) !== 'gauge');
      this.#bequeathed = this.#bequeathed.then((earlier) => sum([earlier, totals]));
      this.#latest.delete(worker);
    }
    await Promise.allSettled(workers.map(async (worker) => this.#latest.set(worker, await ask(worker))));
    return sum([await this.#bequeathed, ...this.#latest.values()]);
  }
}
