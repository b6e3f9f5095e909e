import type { WebSocket } from 'ws';
import type { Outlet } from '../../terminal/connection.ts';

let serials = 0;

/** A room's sound on the page's WebSocket. Its pings carry a serial number, and the picture's carry nothing. */
export class SocketOutlet implements Outlet {
  readonly signal: AbortSignal;
  /** The picture's bytes are left out, or every large frame would punch a hole in the sound. */
  queuedBytes = 0;
  readonly #socket: WebSocket;
  readonly #marks = new Map<number, () => void>();

  constructor(socket: WebSocket, signal: AbortSignal) {
    this.signal = signal;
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
