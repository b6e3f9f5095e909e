/** A one-way stream of bytes to a client, for a command's output or a room's sound. */
export interface Outlet {
  /** Bytes accepted by `write` that the socket has not yet taken. */
  readonly queuedBytes: number;
  /** Aborts when the client has gone. */
  readonly signal: AbortSignal;
  write(bytes: Uint8Array): void;
  /** Calls back once the client has read all that was written. Absent when the protocol has no way to tell. */
  readonly mark?: ((onReceipt: () => void) => void) | undefined;
}
