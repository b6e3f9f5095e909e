import { isDeepStrictEqual } from 'node:util';
import type { Booth } from '../../booth/booth.ts';
import type { Edge } from '../../relay/nats/edge.ts';
import { EdgeAdmission } from '../../relay/nats/edge.ts';
import type { Policy } from '../../relay/nats/protocol.ts';
import type { Roster } from '../../viewer/roster.ts';
import type { Front, FrontConfig, FrontOptions, MakeFront, MetricsJson, Ports } from './interface.ts';

/** An edge's front of house, under its origin's bans and with its origin's quality in each room. */
export class EdgeFront implements Front {
  readonly roster: Roster;
  readonly #own: Front;
  #qualities: Policy['qualities'] = [];
  #config: FrontConfig | undefined;

  constructor(options: FrontOptions, makeFront: MakeFront, edge: Edge) {
    const boxOffice = new EdgeAdmission(options.boxOffice);
    this.#own = makeFront({ ...options, boxOffice, roster: edge.rooms });
    this.roster = this.#own.roster;
    edge.roster = this.roster;
    edge.on('policy', ({ bans, qualities }) => {
      boxOffice.setBans(bans);
      if (isDeepStrictEqual(qualities, this.#qualities)) return;
      this.#qualities = qualities;
      if (this.#config) this.apply(this.#config);
    });
  }

  get saturated(): boolean {
    return this.#own.saturated;
  }

  async open(booth: Booth, config: FrontConfig): Promise<Omit<Ports, 'admin'>> {
    const ports = await this.#own.open(booth, this.#underPolicy(config));
    this.apply(config);
    return ports;
  }

  apply(config: FrontConfig): void {
    this.#config = config;
    this.#own.apply(this.#underPolicy(config));
  }

  metrics(): Promise<MetricsJson> {
    return this.#own.metrics();
  }

  close(goodbye: string): Promise<void> {
    return this.#own.close(goodbye);
  }

  #underPolicy(config: FrontConfig): FrontConfig {
    const [defaults] = config.settings.rooms;
    const [first = defaults, ...rest] = this.#qualities.map(({ room, quality }) => ({
      ...defaults,
      name: room,
      quality,
    }));
    return { ...config, settings: { ...config.settings, rooms: [first, ...rest] } };
  }
}
