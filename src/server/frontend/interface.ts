import type { Logger } from 'pino';
import type { Registry } from 'prom-client';
import type { Booth } from '../../booth/booth.ts';
import type { Settings } from '../../config/settings.ts';
import type { Admission } from '../../listeners/admission/seats.ts';
import type { Operators } from '../../listeners/ssh/authorized-keys.ts';
import type { HostKey } from '../../listeners/ssh/host-keys.ts';
import type { Rooms } from '../../screening/room.ts';
import type { Roster } from '../../viewer/roster.ts';

/** Plain data, fit to send to another process as JSON. */
export interface FrontConfig {
  readonly settings: Settings;
  readonly hostKeys: readonly HostKey[];
  readonly operators: Operators | undefined;
}

export type MetricsJson = Awaited<ReturnType<Registry['getMetricsAsJSON']>>;

/** What front of house needs of backstage. */
export interface FrontOptions {
  readonly rooms: Rooms;
  readonly boxOffice: Admission;
  readonly log: Logger;
  /** The whole server's, where other processes seat some of the audience. */
  readonly roster?: Pick<Roster, 'count'>;
}

/** Front of house as backstage sees it, whether it runs in this process or in several others. */
export interface Front {
  /** The viewers that it seats. */
  readonly roster: Roster;
  /** There is no bandwidth left for a newcomer. */
  readonly saturated: boolean;
  /** Opens the doors. After a failure it must still be closed. */
  open(booth: Booth, config: FrontConfig): Promise<Omit<Ports, 'admin'>>;
  apply(config: FrontConfig): void;
  /** Told of each ban, for a front that has box offices of its own behind it. */
  banned?(target: string): void;
  metrics(): Promise<MetricsJson>;
  close(goodbye: string): Promise<void>;
}

export type MakeFront = (options: FrontOptions) => Front;

/** The ports that are open. One that is turned off is undefined. */
export interface Ports {
  readonly ssh: number | undefined;
  readonly telnet: number | undefined;
  readonly http: number | undefined;
  readonly admin: number | undefined;
}
