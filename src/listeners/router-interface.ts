import type { Connection, Outlet } from '../terminal/connection.ts';

/** `ssh user@host LINE`. */
export interface RemoteCommand {
  readonly user: string;
  readonly line: string;
  /** The client proved that it holds an operator's key. */
  readonly operator: boolean;
  readonly stdout: Outlet;
  readonly stderr: Outlet;
}

/** Takes over whoever the listeners let in. */
export interface Router {
  viewer(connection: Connection): void;
  /** A client that proved it holds an operator's key, and asked for a terminal. */
  operator(connection: Connection): void;
  /** Resolves to the exit status. */
  command(command: RemoteCommand): Promise<number>;
}
