// The messages of the page's WebSocket.
//   To the page:   binary is terminal output, or MP3 frames if it begins with byte 255; text is the page's changed words, as JSON.
//   From the page: binary is keys and the terminal's replies; text is JSON, {"size":"120x30"} or {"sound":true}.
// With "sound" comes "delayMs", how long the page takes to play what arrives. A phone's token is the subprotocol.
// {"chat":true} says that the page shows the chat itself, and {"chat":"TEXT"} is from its field. It gets {"chat":NEWS}.
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { PAGE_PROGRAM } from '../../terminal/capabilities.ts';
import type { Connection, SoundSink } from '../../terminal/connection.ts';
import type { Size } from '../../terminal/size-and-rect.ts';
import { BaseConnection, type Peer } from '../base-connection.ts';
import { deflater } from '../shared-deflate.ts';
import { descriptorOf, writeThrough } from '../socket/file-descriptors.ts';
import { closedWithin, HANG_UP_MS } from '../socket/graceful-close.ts';

/** Behind more than this, the page's words wait for a later turn. */
export const MAX_QUEUED_FOR_UPDATE_BYTES = 65_536;
const NORMAL_CLOSURE = 1000;
const MAX_REASON_BYTES = 123;
const XTERM_JS = {
  types: ['xterm-256color'],
  env: { COLORTERM: 'truecolor', LANG: 'C.UTF-8', TERM_PROGRAM: PAGE_PROGRAM },
  interactive: true,
};

// final fragment (1 bit) | deflated (1) | 0 (2) | opcode (4)
const DEFLATED_BINARY_MESSAGE = 0xc2;
// This begins an empty stored block, which the client completes (RFC 7692, section 7.2.1).
const END_OF_BLOCKS = Uint8Array.of(0);

/** A whole WebSocket frame of the blocks that all viewers share. */
function deflatedMessage(chunks: readonly Uint8Array[]): Uint8Array[] {
  const n = chunks.reduce((sum, chunk) => sum + deflater.size(chunk), END_OF_BLOCKS.length);
  const length = n < 126 ? [n] : n < 65_536 ? [126, n >> 8, n] : [127, 0, 0, 0, 0, n >> 24, n >> 16, n >> 8, n];
  const parts: Uint8Array[] = [Uint8Array.of(DEFLATED_BINARY_MESSAGE, ...length)];
  for (const chunk of chunks) parts.push(...deflater.blocks(chunk));
  parts.push(END_OF_BLOCKS);
  return parts;
}

/** Sends what is queued, then the reason, and hangs up. */
export function closeSocket(
  socket: WebSocket,
  reason = '',
  code = NORMAL_CLOSURE,
  timeoutMs = HANG_UP_MS,
): Promise<void> {
  if (socket.readyState === socket.CLOSED) return Promise.resolve();
  const { read } = new TextEncoder().encodeInto(reason, new Uint8Array(MAX_REASON_BYTES));
  socket.close(code, reason.slice(0, read));
  return closedWithin(socket, timeoutMs, () => socket.terminate());
}

interface PageTerminal extends Required<Pick<Connection, 'moved'>> {
  readonly size: Size;
  readonly pageOrigin: string;
}

/** The terminal in the page. */
export class WebSocketConnection extends BaseConnection implements Connection {
  readonly protocol = 'websocket';
  readonly pageOrigin: string;
  readonly moved: () => void;
  readonly compressed: boolean;
  readonly framingBytes = 4;
  readonly #socket: WebSocket;
  readonly #tcp: Socket;
  readonly #descriptor: number | undefined;

  constructor(socket: WebSocket, tcp: Socket, peer: Peer, { size, pageOrigin, moved }: PageTerminal) {
    super(peer);
    Object.assign(this.terminal, XTERM_JS, { size });
    this.pageOrigin = pageOrigin;
    this.moved = moved;
    this.compressed = socket.extensions.includes('permessage-deflate');
    this.#tcp = tcp;
    this.#descriptor = descriptorOf(tcp);
    socket.on('pong', (payload) => payload.length === 0 && this.emit('receipt'));
    this.#socket = socket.once('close', () => this.emit('close'));
  }

  get queuedBytes(): number {
    return this.#socket.bufferedAmount;
  }

  write(...chunks: Uint8Array[]): void {
    if (!this.#open || !this.#tcp.writable) return;
    // ws holds back nothing that it does not deflate itself, so its messages and these keep their order.
    if (this.compressed) writeThrough(this.#tcp, this.#descriptor, deflatedMessage(chunks));
    else this.#socket.send((chunks.length === 1 && chunks[0]) || Buffer.concat(chunks));
  }

  showChat(news: object): boolean {
    const hasRoom = this.#open && this.queuedBytes <= MAX_QUEUED_FOR_UPDATE_BYTES;
    if (hasRoom) this.#socket.send(JSON.stringify({ chat: news }));
    return hasRoom;
  }

  mark(): void {
    if (this.#open) this.#socket.ping();
  }

  close(timeoutMs?: number): Promise<void> {
    return closeSocket(this.#socket, '', NORMAL_CLOSURE, timeoutMs);
  }

  get #open(): boolean {
    return this.#socket.readyState === this.#socket.OPEN;
  }
}

let serials = 0;

/** The sound on the page's WebSocket. Its pings carry a serial number, and the picture's carry nothing. */
export class WebSocketOutlet implements SoundSink {
  readonly signal: AbortSignal;
  readonly delayMs: () => number;
  /** The picture's bytes are left out, or every large frame would punch a hole in the sound. */
  queuedBytes = 0;
  readonly #socket: WebSocket;
  readonly #marks = new Map<number, () => void>();

  constructor(socket: WebSocket, signal: AbortSignal, delayMs: () => number) {
    this.signal = signal;
    this.delayMs = delayMs;
    this.#socket = socket.on('pong', this.#onPong);
    signal.addEventListener('abort', () => socket.off('pong', this.#onPong));
  }

  write(mp3: Uint8Array): void {
    this.queuedBytes += mp3.length;
    this.#socket.send(mp3, () => {
      this.queuedBytes -= mp3.length;
    });
  }

  readonly mark = (onReceipt: () => void): void => {
    this.#marks.set(++serials, onReceipt);
    this.#socket.ping(String(serials));
  };

  /** A client may answer only the latest of several pings. */
  readonly #onPong = (payload: Buffer): void => {
    for (const [serial, onReceipt] of this.#marks) {
      if (serial <= Number(payload.toString()) && this.#marks.delete(serial)) onReceipt();
    }
  };
}
