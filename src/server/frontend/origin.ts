import type { Booth } from '../../booth/booth.ts';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import { checkEncoder } from '../../relay/h264/encoder.ts';
import type { Bus } from '../../relay/nats/bus.ts';
import { Origin } from '../../relay/nats/origin.ts';
import type { Policy, ToEdge, ToOrigin } from '../../relay/nats/protocol.ts';
import { TO_ORIGIN } from '../../relay/nats/protocol.ts';
import { JointRoster } from '../../relay/rosters.ts';
import { openBus } from '../nats-settings.ts';
import type { Front, FrontConfig, FrontOptions, MakeFront, MetricsJson, Ports } from './interface.ts';

const NO_REMOTE_BOOTH = { status: 1, output: 'the origin has no remote booth; start it with --operators' } as const;

/** A server's own front of house, and every edge that NATS reaches. */
export class OriginFront implements Front {
  readonly roster = new JointRoster();
  readonly #options: FrontOptions;
  readonly #ffmpeg: Ffmpeg;
  readonly #own: Front;
  readonly #bans = new Set<string>();
  #config: FrontConfig | undefined;
  #bus: Bus<ToEdge, ToOrigin> | undefined;
  #origin: Origin | undefined;

  constructor(options: FrontOptions, makeFront: MakeFront, ffmpeg: Ffmpeg) {
    this.#options = options;
    this.#ffmpeg = ffmpeg;
    this.#own = makeFront({ ...options, roster: this.roster });
    this.roster.add('', this.#own.roster);
  }

  get saturated(): boolean {
    return this.#own.saturated;
  }

  async open(booth: Booth, config: FrontConfig): Promise<Omit<Ports, 'admin'>> {
    const { rooms, log } = this.#options;
    this.#config = config;
    await checkEncoder(this.#ffmpeg);
    this.#bus = await openBus(config.settings, TO_ORIGIN, log);
    const ports = await this.#own.open(booth, config);
    this.#origin = new Origin({
      bus: this.#bus,
      rooms,
      log,
      roster: this.roster,
      ffmpeg: this.#ffmpeg,
      booth: { run: async (line) => (this.#config?.operators ? booth.run(line) : NO_REMOTE_BOOTH) },
      policy: () => this.#policy(),
    });
    return ports;
  }

  apply(config: FrontConfig): void {
    this.#config = config;
    this.#own.apply(config);
    this.#origin?.sendPolicy();
    this.#origin?.reloadEdges();
  }

  banned(target: string): void {
    this.#bans.add(target);
    this.#origin?.sendPolicy();
  }

  metrics(): Promise<MetricsJson> {
    return this.#own.metrics();
  }

  async close(goodbye: string): Promise<void> {
    this.#origin?.close();
    await Promise.all([this.#own.close(goodbye), this.#bus?.close()]);
  }

  #policy(): Policy {
    const qualities = this.#config?.settings.rooms.map(({ name, quality }) => ({ room: name, quality })) ?? [];
    return { type: 'policy', qualities, bans: [...this.#bans] };
  }
}
