import type { Logger } from 'pino';
import type { Outlet } from '../../terminal/connection.ts';
import type { Gateway } from '../admission/gateway.ts';
import type { Router } from '../router-interface.ts';
import type { Endpoint } from '../socket/bind-port.ts';

/** A room at this moment. Its texts are as found. */
export interface WebRoom {
  readonly name: string;
  readonly title: string | undefined;
  readonly viewers: number;
  /** Times are in seconds. */
  readonly status: {
    readonly state: 'playing' | 'paused' | 'stopped' | 'waiting';
    readonly title: string;
    readonly position: number;
    readonly duration: number | null;
    readonly startsIn: number | null;
  };
  /** Sends the room's sound as whole MP3 frames. Resolves when the outlet has gone or stalled, or the house closes. */
  streamSound(outlet: Outlet): Promise<unknown>;
}

/** How the public reaches the other listeners. A port is undefined when its listener is off. */
export interface Directions {
  /** By default, the name by which the browser came. */
  readonly host?: string | undefined;
  readonly sshPort: number | undefined;
  readonly telnetPort: number | undefined;
  readonly fingerprints: readonly { readonly type: string; readonly fingerprint: string }[];
}

export interface WebOptions extends Endpoint {
  readonly door: Gateway;
  readonly usher: Pick<Router, 'viewer'>;
  readonly log: Logger;
  rooms(): readonly WebRoom[];
  directions(): Directions;
}
