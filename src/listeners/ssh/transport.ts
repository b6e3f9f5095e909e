import type { Socket } from 'node:net';
import type { Charge } from '../socket/input-throttle.ts';
import { Framer } from './framer.ts';
import type { ClientInside, Protocol, SessionInside } from './internals.ts';
import { payloadOf, takeOverPackets } from './packets.ts';

// A key exchange is a few milliseconds of arithmetic. This allows one a second, and one for each megabyte sent.
const BYTES_PER_KEY_EXCHANGE = 32_768;

/** One client's encrypted link, with ssh2's gaps filled. Make it before the first key exchange. */
export class SshTransport {
  readonly socket: Socket;
  /** Called when data that had to wait may be able to go. */
  onRoom = (): void => {};
  readonly #protocol: Protocol;
  readonly #client: ClientInside;
  readonly #pings: (() => void)[] = [];
  #framer: Framer | undefined;

  constructor(client: ClientInside, offer: object, charge: Charge) {
    this.#client = client;
    this.socket = client._sock;
    this.#protocol = client._protocol;
    this.#protocol._offer = offer;
    takeOverPackets(this.#protocol, charge);
    client.on('rekey', () => {
      charge(BYTES_PER_KEY_EXCHANGE);
      this.onRoom();
    });
    this.#extendHandlers();
  }

  /** Keys are being exchanged, and no data may be sent. */
  get rekeying(): boolean {
    return this.#protocol._kexinit !== undefined;
  }

  /** Sends a header and shared chunks as one packet. Not while `rekeying`. */
  send(header: Uint8Array, chunks: readonly Uint8Array[]): void {
    const cipher = this.#protocol._cipher;
    if (this.#framer?.cipher !== cipher) this.#framer = new Framer(cipher, this.socket);
    this.#framer.send(payloadOf(this.#protocol, header, chunks));
  }

  /** Calls back when the client has read all that was sent before. */
  ping(onReply: () => void): void {
    this.#pings.push(onReply);
    this.#protocol.ping();
  }

  /** ssh2 neither answers nor forgets a session that the client closes before it has started anything. */
  forget(session: SessionInside): void {
    if (session._channel) return;
    this.#client._chanMgr.remove(session._chanInfo.incoming.id);
    this.#protocol.channelClose(session._chanInfo.outgoing.id);
  }

  #extendHandlers(): void {
    const handlers = this.#protocol._handlers;
    const { CHANNEL_REQUEST } = handlers;
    handlers.REQUEST_SUCCESS = handlers.REQUEST_FAILURE = () => this.#pings.shift()?.();
    // ssh2 loses window that is granted before a session has started.
    handlers.CHANNEL_WINDOW_ADJUST = (_protocol, id, bytes) => {
      const session = this.#client._chanMgr.get(id);
      if (session) session._chanInfo.outgoing.window += bytes;
      this.onRoom();
    };
    // ssh2 answers no request once a session has started. PuTTY needs answers to widen its window, and to leave.
    handlers.CHANNEL_REQUEST = (protocol, id, type, wantReply, data) => {
      const session = this.#client._chanMgr.get(id);
      const outgoing = session?._channel && session._chanInfo.outgoing;
      CHANNEL_REQUEST(protocol, id, type, wantReply, data);
      if (wantReply && outgoing?.state === 'open') protocol.channelFailure(outgoing.id);
    };
  }
}
