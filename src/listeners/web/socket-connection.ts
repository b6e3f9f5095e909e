// The messages of the page's WebSocket.
//   To the page:   binary is terminal output, or MP3 frames if it begins with byte 255; text is news, as JSON.
//   From the page: binary is keys and the terminal's replies; text is JSON, {"size":"120x30"} or {"sound":true}.
import { EventEmitter } from 'node:events';
import type { WebSocket } from 'ws';
import type { Connection, ConnectionEvents, TerminalInfo } from '../../terminal/connection.ts';
import type { Size } from '../../terminal/geometry.ts';
import { HANG_UP_MS } from '../socket/graceful-close.ts';
import type { Wish } from './request.ts';

const NORMAL_CLOSURE = 1000;
const MAX_REASON_BYTES = 123;
const XTERM_JS = { types: ['xterm-256color'], env: { COLORTERM: 'truecolor', LANG: 'C.UTF-8' }, interactive: true };

/** Sends what is queued, then the reason, and hangs up. */
export function closeSocket(socket: WebSocket, reason = '', code = NORMAL_CLOSURE): Promise<void> {
  if (socket.readyState === socket.CLOSED) return Promise.resolve();
  const { read } = new TextEncoder().encodeInto(reason, new Uint8Array(MAX_REASON_BYTES));
  return new Promise((resolve) => {
    const cutOff = setTimeout(() => socket.terminate(), HANG_UP_MS);
    socket.once('close', () => {
      clearTimeout(cutOff);
      resolve();
    });
    socket.close(code, reason.slice(0, read));
  });
}

export interface SocketVisitor {
  readonly address: string;
  readonly client: string;
  readonly wish: Wish;
}

/** The terminal in the page. */
export class SocketConnection extends EventEmitter<ConnectionEvents> implements Connection {
  readonly protocol = 'websocket';
  readonly address: string;
  readonly client: string;
  readonly user: string;
  terminal: TerminalInfo;
  readonly showing: (room: string | null) => void;
  readonly #socket: WebSocket;

  constructor(socket: WebSocket, { address, client, wish }: SocketVisitor, showing: (room: string | null) => void) {
    super();
    this.address = address;
    this.client = client;
    this.user = wish.user;
    this.terminal = { ...XTERM_JS, size: wish.size };
    this.showing = showing;
    socket.on('pong', (payload) => payload.length === 0 && this.emit('receipt'));
    this.#socket = socket.once('close', () => this.emit('close'));
  }

  get queuedBytes(): number {
    return this.#socket.bufferedAmount;
  }

  resize(size: Size): void {
    const { cols, rows } = this.terminal.size;
    if (size.cols === cols && size.rows === rows) return;
    this.terminal = { ...this.terminal, size };
    this.emit('resize');
  }

  write(...chunks: Uint8Array[]): void {
    const only = chunks.length === 1 ? chunks[0] : undefined;
    if (this.#open) this.#socket.send(only ?? Buffer.concat(chunks));
  }

  mark(): void {
    if (this.#open) this.#socket.ping();
  }

  close(): Promise<void> {
    return closeSocket(this.#socket);
  }

  get #open(): boolean {
    return this.#socket.readyState === this.#socket.OPEN;
  }
}
