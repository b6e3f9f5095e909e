import type { EventEmitter } from 'node:events';
import type { Size } from './size-and-rect.ts';

// Long enough for a phone to ride through a tunnel, short enough to free a dead seat.
export const STALL_TIMEOUT_MS = 60_000;

/** How long a terminal that is not reading has to take its goodbye, which also restores it. */
export const GOODBYE_TIMEOUT_MS = 30_000;

export type Protocol = 'ssh' | 'telnet' | 'websocket' | 'http' | 'local';

/** What the protocol learned of the terminal. Its texts come from the client. */
export interface TerminalInfo {
  /** From 1x1 to `MAX_SIZE`, and kept current. */
  readonly size: Size;
  /** TERM, or each name of a telnet TTYPE cycle, in lower case. */
  readonly types: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /**
   * False for netcat and curl. They pass on no replies and can vanish at any moment, so they are sent no
   * queries and nothing that would need undoing.
   */
  readonly interactive: boolean;
}

export interface ConnectionEvents {
  /** Keys and the terminal's replies, free of the protocol's own bytes. */
  input: [bytes: Uint8Array];
  resize: [];
  /** The answer to one `mark`, in the order sent. */
  receipt: [];
  /** From a client that has `showChat`: text from its own field, or whether it is showing the lines itself. */
  chat: [request: string | boolean];
  /** Once, however the connection ends. */
  close: [];
}

/** One viewer's two-way terminal link, whatever protocol carries it. */
export interface Connection extends EventEmitter<ConnectionEvents> {
  readonly protocol: Protocol;
  readonly address: string;
  /** The client program, as it names itself. */
  readonly client: string;
  /** Words joined by `+`, each perhaps a room, colour mode or glyph set: the SSH user name, or a URL's equivalent. */
  readonly user: string;
  readonly terminal: TerminalInfo;
  /** For the terminal in the page: where its browser found the page, as `https://example.org`. */
  readonly pageOrigin?: string | undefined;
  /** Bytes accepted by `write` that the socket has not yet taken. */
  readonly queuedBytes: number;
  /** Whether chunks go out as the blocks of listeners/shared-deflate.ts. A telnet client can change it at any time. */
  readonly compressed?: boolean;
  /** About how many bytes the protocol adds to each `write` and each `mark`. */
  readonly framingBytes?: number;
  /**
   * Sends the chunks as one. They are shared between viewers, and never hold byte 255. A chunk that is kept for later
   * must count in `queuedBytes`, or its memory may be used again.
   */
  write(...chunks: Uint8Array[]): void;
  /** Asks for a `receipt` once the client has read all that was written. Absent when the protocol has no way to. */
  mark?(): void;
  /** Takes the viewer's sound, for a client that has asked for it beside the picture. */
  readonly sound?: SoundSink | undefined;
  /** For the page, whose words and buttons follow: the viewer has moved, or their own screening has changed. */
  moved?(): void;
  /** Sends news of the chat to a client that can show it by itself. Returns false if the link has no room just now. */
  showChat?(news: object): boolean;
  /**
   * Sends what is queued, then hangs up. A client that has not taken it after `timeoutMs`, by default a second or two,
   * is cut off. A second call can bring that time forward.
   */
  close(timeoutMs?: number): Promise<void>;
}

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

/** The way to a player of MP3. */
export interface SoundSink extends Outlet {
  /** From a frame's arrival until it is heard. Absent for a player behind a pipe, which cannot tell. */
  readonly delayMs?: (() => number) | undefined;
}
