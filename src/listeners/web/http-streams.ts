import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Connection } from '../../terminal/connection.ts';
import type { AcceptedSocket } from '../admission/gateway.ts';
import { BaseConnection } from '../base-connection.ts';
import type { WebRoom } from '../interface.ts';
import { ZLIB_HEADER, ZlibStream } from '../shared-deflate.ts';
import { hangUp } from '../socket/graceful-close.ts';
import { limitSendQueue } from '../socket/kernel-send-queue.ts';
import type { RequestTarget } from './request.ts';
import { beginStream, refusalError } from './response.ts';

// Curl holds its output back until a line ends. This ends one without scrolling, from the row above the last, and so
// leaves the cursor where the shell's prompt should come after Ctrl-C.
const FLUSH = Buffer.from('\x1b[999B\x1b[A\n');
const LINE_FEED = 10;

/** Takes a seat and sends the headers. Returns false when no body is to follow. */
export async function openStream(
  accepted: AcceptedSocket,
  response: ServerResponse,
  type: string,
  deflated = false,
): Promise<boolean> {
  const head = response.req.method === 'HEAD';
  const seat = head ? undefined : await accepted.admit();
  if (seat && 'cause' in seat) throw refusalError(seat);
  if (!accepted.socket.writable) return false;
  beginStream(response, type, deflated);
  if (head) response.end();
  return !head;
}

/** The picture as the body of a response, for curl. */
export class HttpConnection extends BaseConnection implements Connection {
  readonly protocol = 'http';
  readonly compressed: boolean;
  readonly framingBytes = FLUSH.length;
  readonly #socket: Socket;
  readonly #zlib: ZlibStream | undefined;

  constructor({ socket, address }: AcceptedSocket, client: string, { user, size }: RequestTarget, compressed: boolean) {
    super({ address, client, user });
    this.terminal.size = size;
    this.#socket = socket.once('close', () => this.emit('close'));
    limitSendQueue(socket);
    this.compressed = compressed;
    this.#zlib = compressed ? new ZlibStream() : undefined;
    if (compressed) socket.write(ZLIB_HEADER);
  }

  get queuedBytes(): number {
    return this.#socket.writableLength;
  }

  write(...chunks: Uint8Array[]): void {
    const socket = this.#socket;
    if (!socket.writable) return;
    if (this.terminal.size.rows > 1 && chunks.at(-1)?.at(-1) !== LINE_FEED) chunks.push(FLUSH);
    socket.cork();
    for (const piece of this.#zlib?.blocks(chunks) ?? chunks) socket.write(piece);
    socket.uncork();
  }

  close(timeoutMs?: number): Promise<void> {
    return hangUp(this.#socket, this.#socket.writable ? this.#zlib?.end() : undefined, timeoutMs);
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
