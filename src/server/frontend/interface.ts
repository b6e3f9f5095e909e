import type { Logger } from 'pino';
import type { Booth } from '../../booth/booth.ts';
import type { Admission } from '../../listeners/admission/seats.ts';
import type { HeldFeed } from '../../relay/remote-rooms.ts';
import type { JointRoster } from '../../relay/rosters.ts';
import type { CheckCode, Rooms } from '../../screening/room-interface.ts';
import type { FollowViewer } from '../../viewer/phone-pairing.ts';
import type { Roster } from '../../viewer/roster-interface.ts';
import type { ServerConfig } from '../live-config.ts';
import type { MetricsJson } from '../metrics.ts';
import type { ClientPorts } from './protocols.ts';

/** The part of a server that clients connect to, whether it runs in this process or in several workers. */
export interface Frontend {
  /** There is no bandwidth left for a newcomer. */
  readonly saturated: boolean;
  /** After a failure the frontend must still be closed. */
  listen(): Promise<ClientPorts>;
  configure(config: ServerConfig): void;
  metrics(): Promise<MetricsJson>;
  /** Says goodbye to every client, and closes the ports. */
  close(): Promise<void>;
}

/** What a frontend needs of the rest of the server. */
export interface FrontendParts {
  readonly rooms: Rooms;
  readonly booth: Booth;
  readonly admission: Admission;
  readonly checkCode: CheckCode;
  /** The frontend adds its own viewers to this. */
  readonly roster: JointRoster;
  /** Counts the viewers of the origin and of all its workers and edges. */
  readonly audience: Pick<Roster, 'count'>;
  /** Finds a viewer among all of those. */
  readonly follow: FollowViewer;
  /** In a worker: gives a private screening's feed, whichever worker has its viewer. */
  readonly holdFeed?: (screening: string) => HeldFeed;
  readonly log: Logger;
}
