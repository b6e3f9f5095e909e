import { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { Connection, ConnectionEvents, TerminalInfo } from '../../terminal/connection.ts';
import type { Arrival } from '../admission/gateway.ts';
import type { WebRoom } from '../interface.ts';
import { hangUp } from '../socket/graceful-close.ts';
import { limitSendQueue } from '../socket/kernel-send-queue.ts';
import type { Wish } from './request.ts';

// Curl holds its output back until a line ends. This ends one without scrolling, from the row above the last, and so
// leaves the cursor where the shell's prompt should come after Ctrl-C.
const FLUSH = Buffer.from('\x1b[999B\x1b[A\n');
const LINE_FEED = 10;

/** The picture as the body of a response, for curl. */
export class HttpConnection extends EventEmitter<ConnectionEvents> implements Connection {
  readonly protocol = 'http';
  readonly address: string;
  readonly client: string;
  readonly user: string;
  readonly terminal: TerminalInfo;
  readonly #socket: Socket;

  constructor({ socket, address }: Arrival, client: string, { user, size }: Wish) {
    super();
    this.address = address;
    this.client = client;
    this.user = user;
    this.terminal = { size, types: [], env: {}, interactive: false };
    this.#socket = socket.once('close', () => this.emit('close'));
    limitSendQueue(socket);
  }

  get queuedBytes(): number {
    return this.#socket.writableLength;
  }

  write(...chunks: Uint8Array[]): void {
    const socket = this.#socket;
    if (!socket.writable) return;
    socket.cork();
    for (const chunk of chunks) socket.write(chunk);
    if (this.terminal.size.rows > 1 && chunks.at(-1)?.at(-1) !== LINE_FEED) socket.write(FLUSH);
    socket.uncork();
  }

  close(): Promise<void> {
    return hangUp(this.#socket);
  }
}

/** A room's sound as the body of a response. */
export async function sendSound(room: WebRoom, socket: Socket): Promise<void> {
  const gone = new AbortController();
  socket.once('close', () => gone.abort());
  limitSendQueue(socket);
  await room.streamSound({
    signal: gone.signal,
    get queuedBytes() {
      return socket.writableLength;
    },
    write: (mp3) => void (socket.writable && socket.write(mp3)),
  });
  await hangUp(socket);
}
