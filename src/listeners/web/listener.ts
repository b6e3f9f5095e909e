import { createServer, type IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Arrival, Listener } from '../admission/gateway.ts';
import type { ListenOptions } from '../interface.ts';
import { hangUp } from '../socket/graceful-close.ts';
import { loadAssets } from './assets.ts';
import { Bill } from './bill.ts';
import { HttpError, rawError, refusalError, replyWithError } from './reply.ts';
import { route } from './routes.ts';
import { Sockets } from './sockets.ts';

// One connection may load the page and no more, so the box office's rate of connections bounds all other work too.
const MAX_REQUESTS = 24;
const MAX_RECEIVED_BYTES = 131_072;
const MAX_SENT_BYTES = 262_144;
const KEEP_ALIVE_MS = 2000;
const BILL_LIFE_MS = 200;

/** The bill, made again when it is asked for and has grown old. */
function freshBill(options: ListenOptions): () => Bill {
  let bill: Bill | undefined;
  let madeAtMs = 0;
  return () => {
    if (!bill || performance.now() - madeAtMs > BILL_LIFE_MS) {
      bill = new Bill(options.rooms(), options.publicEndpoints());
      madeAtMs = performance.now();
    }
    return bill;
  };
}

/** For a request whose offer to upgrade, such as `curl --http2` makes, is passed over. */
function lastResponse(request: IncomingMessage): ServerResponse {
  const response = new ServerResponse(request).setHeader('connection', 'close');
  response.assignSocket(request.socket.resume());
  return response.once('finish', () => hangUp(request.socket));
}

/** Serves the page and its WebSocket, the picture for curl, and the rooms' sound. */
export async function listenWeb(options: ListenOptions): Promise<Listener> {
  const { gateway, router, log, host, port } = options;
  const site = { assets: await loadAssets(), router, bill: freshBill(options) };
  const sockets = new Sockets(router, site.bill);
  const arrivals = new WeakMap<Duplex, Arrival>();
  const upgraded = new WeakSet<Duplex>();
  const answering = new WeakSet<Duplex>();

  /** A client that asks again before its last answer is finished, which a stream never is, is cut off. */
  function whoAsks({ socket }: IncomingMessage): Arrival | undefined {
    if (answering.has(socket)) arrivals.get(socket)?.expel(new Error('pipelined requests'));
    return socket.destroyed ? undefined : arrivals.get(socket);
  }

  function answer(request: IncomingMessage, response: ServerResponse): void {
    const arrival = whoAsks(request);
    if (!arrival) return;
    answering.add(arrival.socket);
    response.once('finish', () => answering.delete(arrival.socket));
    if (arrival.socket.bytesWritten > MAX_SENT_BYTES) response.setHeader('connection', 'close');
    route(site, { arrival, request, response }).catch((error: unknown) => {
      if (error instanceof HttpError) return replyWithError(response, error);
      log.error({ err: error, address: arrival.address }, 'a web request failed');
      arrival.socket.destroy();
    });
  }

  // It never listens: its sockets come through the door, which also keeps the deadline for a request.
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, answer);
  server.maxRequestsPerSocket = MAX_REQUESTS;
  server.on('upgrade', (request: IncomingMessage, socket, head) => {
    const arrival = whoAsks(request);
    if (!arrival) return;
    if (request.headers.upgrade?.toLowerCase() !== 'websocket') return answer(request, lastResponse(request));
    upgraded.add(socket);
    sockets.upgrade(arrival, request, head);
  });
  server.on('clientError', (error, socket) => {
    const arrival = arrivals.get(socket);
    if (arrival?.socket.bytesWritten !== 0 || !socket.writable) return arrival?.expel(error);
    socket.write(rawError(new HttpError(400, 'this port speaks plain HTTP; open it in a browser, or with curl')));
    void hangUp(arrival.socket);
  });

  function welcome(arrival: Arrival): void {
    const { socket } = arrival;
    arrivals.set(socket, arrival);
    server.emit('connection', socket);
    // Listening for data also makes the parser read through the stream, where bytes behind a PROXY header wait.
    socket.on('data', () => {
      if (socket.bytesRead > MAX_RECEIVED_BYTES && !upgraded.has(socket)) arrival.expel(new Error('endless request'));
    });
    socket.resume();
  }

  return gateway.listen({ name: 'http', host, port, welcome, refuse: (refusal) => rawError(refusalError(refusal)) });
}
