import type { Connection } from '../terminal/connection.ts';

/** A one-way stream of bytes to a client, for a command's output or a room's sound. */
export interface Outlet {
  /** Bytes accepted by `write` that the socket has not yet taken. */
  readonly queuedBytes: number;
  /** Aborts when the client has gone. */
  readonly signal: AbortSignal;
  write(bytes: Uint8Array): void;
}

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
export interface Usher {
  viewer(connection: Connection): void;
  /** A client that proved it holds an operator's key, and asked for a terminal. */
  operator(connection: Connection): void;
  /** Resolves to the exit status. */
  command(command: RemoteCommand): Promise<number>;
}
