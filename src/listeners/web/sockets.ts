import type { IncomingMessage } from 'node:http';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Arrival } from '../admission/gateway.ts';
import type { Router } from '../interface.ts';
import { hangUp } from '../socket/graceful-close.ts';
import { throttle } from '../socket/input-throttle.ts';
import type { Bill } from './bill.ts';
import { Guest } from './guest.ts';
import { HttpError, rawError, refusalError } from './reply.ts';
import { approachOf, clientName, isFromAnotherSite, readWish } from './request.ts';
import { closeSocket } from './socket-connection.ts';

const MAX_MESSAGE_BYTES = 4096;
// A message costs more to handle than its few bytes would say.
const BYTES_PER_MESSAGE = 64;
const NEWS_INTERVAL_MS = 1000;
// A close code from 4000 up is the application's own: here, 4000 plus the HTTP status.
const OWN_CLOSE_CODES = 4000;

/** The WebSockets of all open pages. */
export class Sockets {
  readonly #server = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload: MAX_MESSAGE_BYTES });
  readonly #guests = new Set<Guest>();
  readonly #router: Pick<Router, 'viewer'>;
  readonly #bill: () => Bill;
  #ticker: NodeJS.Timeout | undefined;

  constructor(router: Pick<Router, 'viewer'>, bill: () => Bill) {
    this.#router = router;
    this.#bill = bill;
  }

  /** A browser shows its page nothing of a failed handshake, so any refusal that is for people comes after it. */
  upgrade(arrival: Arrival, request: IncomingMessage, head: Buffer): void {
    if (isFromAnotherSite(request.headers)) {
      arrival.socket.write(rawError(new HttpError(403, "only this server's own page may open a WebSocket")));
      void hangUp(arrival.socket);
      return;
    }
    this.#server.handleUpgrade(request, arrival.socket, head, (socket) => {
      const charge = throttle(arrival.socket);
      for (const event of ['message', 'ping', 'pong']) socket.on(event, () => charge(BYTES_PER_MESSAGE));
      socket.on('error', (error) => arrival.expel(error));
      this.#seat(arrival, request, socket).catch((error: unknown) => {
        if (error instanceof HttpError) void closeSocket(socket, error.message, OWN_CLOSE_CODES + error.status);
        else arrival.expel(error);
      });
    });
  }

  async #seat(arrival: Arrival, request: IncomingMessage, socket: WebSocket): Promise<void> {
    const names = this.#bill().rooms.map(({ name }) => name);
    const wish = readWish(request.url ?? '', names);
    // The page's first requests wait for the box office, which may be in another process.
    socket.pause();
    const ticket = await arrival.admit();
    socket.resume();
    if ('cause' in ticket) throw refusalError(ticket);
    if (socket.readyState !== socket.OPEN) return;

    const visitor = { address: arrival.address, client: clientName(request.headers), wish };
    const guest = new Guest(socket, { ...visitor, approach: approachOf(request), bill: this.#bill });
    this.#guests.add(guest);
    this.#ticker ??= setInterval(() => this.#tick(), NEWS_INTERVAL_MS).unref();
    socket.once('close', () => this.#guests.delete(guest));
    if (guest.connection) this.#router.viewer(guest.connection);
    else guest.update(this.#bill());
  }

  #tick(): void {
    for (const guest of this.#guests) guest.update(this.#bill());
    if (this.#guests.size > 0) return;
    clearInterval(this.#ticker);
    this.#ticker = undefined;
  }
}
