import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Rooms } from '../screening/room.ts';
import type { Roster } from '../viewer/roster.ts';

const LAG_BUCKETS_S = [0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 5];
const ENCODE_BUCKETS_S = [0.00025, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.04, 0.1];

/** A counter whose total is kept elsewhere: prom-client's own `inc` is too slow to call for each viewer and frame. */
function tally(registry: Registry, name: string, help: string, total: () => number): Counter {
  return new Counter({
    name,
    help,
    registers: [registry],
    collect() {
      this.reset();
      this.inc(total());
    },
  });
}

function gauge(registry: Registry, name: string, help: string, value: () => number): Gauge {
  return new Gauge({
    name,
    help,
    registers: [registry],
    collect() {
      this.set(value());
    },
  });
}

/** What one process's front of house counts. It is also the broadcaster's meter. */
export class FrontMetrics {
  readonly registry = new Registry();
  readonly #totals = { frames: 0, skipped: 0, pictureBytes: 0, soundBytes: 0 };
  readonly #lag: Histogram;
  readonly #encode: Histogram;
  readonly #refusals: Counter<'cause'>;

  constructor(audience: { viewers(): number; listeners(): number }) {
    const { registry } = this;
    const registers = [registry];
    const totals = this.#totals;
    gauge(registry, 'matinee_viewers', 'Viewers in every room and in the lobby.', audience.viewers);
    gauge(registry, 'matinee_sound_listeners', "Clients that take a room's sound.", audience.listeners);
    tally(
      registry,
      'matinee_bytes_sent_total',
      'Bytes of picture and sound.',
      () => totals.pictureBytes + totals.soundBytes,
    );
    tally(registry, 'matinee_frames_sent_total', 'Frames sent, counted for each viewer.', () => totals.frames);
    tally(registry, 'matinee_frames_skipped_total', 'Frames that a viewer was not sent.', () => totals.skipped);
    this.#lag = new Histogram({
      name: 'matinee_lag_seconds',
      help: "How far viewers' screens are behind, by their receipts.",
      buckets: LAG_BUCKETS_S,
      registers,
    });
    this.#encode = new Histogram({
      name: 'matinee_encode_seconds',
      help: 'Time spent encoding a frame.',
      buckets: ENCODE_BUCKETS_S,
      registers,
    });
    this.#refusals = new Counter({
      name: 'matinee_refusals_total',
      help: 'Connections turned away.',
      labelNames: ['cause'],
      registers,
    });
  }

  sent(bytes: number): void {
    this.#totals.frames++;
    this.#totals.pictureBytes += bytes;
  }

  sentSound(bytes: number): void {
    this.#totals.soundBytes += bytes;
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

/** What backstage counts, once for the whole server. */
export function backstageMetrics(rooms: Rooms, roster: Roster, decoderRestarts: () => number): Registry {
  const registry = new Registry();
  tally(registry, 'matinee_decoder_restarts_total', 'Decoders replaced because they died or hung.', decoderRestarts);
  new Gauge({
    name: 'matinee_room_viewers',
    help: "Each room's audience.",
    labelNames: ['room'],
    registers: [registry],
    collect() {
      this.reset();
      for (const { name } of rooms.list()) this.set({ room: name }, roster.count(name));
    },
  });
  // prom-client's default metrics would start timers and observers that nothing can stop again.
  gauge(registry, 'process_resident_memory_bytes', "The main process's memory.", process.memoryUsage.rss);
  tally(registry, 'process_cpu_seconds_total', "The main process's CPU time.", () => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  });
  return registry;
}
