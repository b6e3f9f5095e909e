import { createServer, type IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { AcceptedSocket } from '../admission/gateway.ts';
import type { Listen } from '../interface.ts';
import { hangUp } from '../socket/graceful-close.ts';
import { forwardingOf } from './forwarded.ts';
import { HttpConnection, openStream, sendSound } from './http-streams.ts';
import { renderCodePage, renderPage, renderSoundPage } from './page-html.ts';
import { CODE_PAGE_HEADERS, PAGE_HEADERS } from './page-shell.ts';
import {
  acceptsDeflate,
  clientName,
  isFromAnotherSite,
  PREVIEW_PATH,
  parseTarget,
  requestHostOf,
  SOUND_PAGE_PATH,
  toOriginForm,
  wantsPicture,
} from './request.ts';
import { createClientViews, lockedError } from './request-access.ts';
import { HttpError, PLAIN_TEXT, rawError, refusalError, reply, replyWithError } from './response.ts';
import { ASSET_PATH, loadStaticFiles } from './static-files.ts';
import { createWebSocketHandler } from './websocket-server.ts';

// One connection may load the page and no more, so admission's rate of connections bounds all other work too.
const MAX_REQUESTS = 24;
const MAX_RECEIVED_BYTES = 131_072;
const MAX_SENT_BYTES = 262_144;
// A proxy makes a connection for each of the page's files, where a browser fetches about four on one.
const PROXIED_FILE_COST = 0.25;
const KEEP_ALIVE_MS = 2000;
const OTHER_SITE = "only this server's own page may open a WebSocket";
const GUIDE_PATH = /^\/guide\.(json|ics)(\?|$)/;
const GUIDE_TYPES = { json: 'application/json', ics: 'text/calendar; charset=utf-8' };
const JPEG_HEADERS = { 'content-type': 'image/jpeg', 'cache-control': 'max-age=60' };
const NOT_HTTP = 'this port speaks plain HTTP; open it in a browser, or with curl';

/** Makes the response to a request whose offer to upgrade, such as `curl --http2` makes, is passed over. */
function lastResponse(request: IncomingMessage): ServerResponse {
  const response = new ServerResponse(request).setHeader('connection', 'close');
  response.assignSocket(request.socket.resume());
  return response.once('finish', () => hangUp(request.socket));
}

/** Restores a request to what its client asked for, and resolves to that client. Rejects with an `HttpError`. */
async function clientBehind(sender: AcceptedSocket, request: IncomingMessage): Promise<AcceptedSocket> {
  toOriginForm(request);
  if (!sender.forward) return sender;
  const { headers } = request;
  const { hops, host = headers.host, protocol } = forwardingOf(headers);
  Object.assign(headers, { host, 'x-forwarded-proto': protocol });
  const client = await sender.forward(hops, request.url?.startsWith(ASSET_PATH) ? PROXIED_FILE_COST : 1);
  if ('cause' in client) throw refusalError(client);
  return client;
}

/** Serves the page and its WebSocket, the picture for curl, and the rooms' sound. */
export const listenWeb: Listen = async (options) => {
  const { gateway, log, host, port, compression } = options;
  const sendFile = await loadStaticFiles();
  const viewOf = createClientViews(options);
  const openWebSocket = createWebSocketHandler(options, viewOf);
  const acceptedSockets = new WeakMap<Duplex, AcceptedSocket>();
  const upgraded = new WeakSet<Duplex>();
  const answering = new WeakSet<Duplex>();

  /** A client that asks again before its last answer is finished, which a stream never is, is cut off. */
  function senderOf({ socket }: IncomingMessage): AcceptedSocket | undefined {
    if (answering.has(socket)) acceptedSockets.get(socket)?.drop(new Error('pipelined requests'));
    return socket.destroyed ? undefined : acceptedSockets.get(socket);
  }

  /** Answers one request. Rejects with an `HttpError` for one that cannot be met. */
  async function route(sender: AcceptedSocket, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const accepted = await clientBehind(sender, request);
    const { method, url = '', headers } = request;
    if (method !== 'GET' && method !== 'HEAD') throw new HttpError(405, 'the methods here are GET and HEAD');
    if (url.startsWith(ASSET_PATH)) return sendFile(request, response);
    const { access, pageFields, refusal } = await viewOf(accepted.address, url);
    const format = GUIDE_PATH.exec(url)?.[1] as keyof typeof GUIDE_TYPES | undefined;
    if (format) return reply(response, 200, { 'content-type': GUIDE_TYPES[format] }, await access.guide(format));

    const text = pageFields();
    const requestHost = requestHostOf(request);
    const [soundPage, preview] = [SOUND_PAGE_PATH.exec(url), PREVIEW_PATH.exec(url)];
    if (preview) return reply(response, 200, JPEG_HEADERS, await access.preview(preview[1]?.toLowerCase()));
    // A room may be called listen.
    if (soundPage && (soundPage[1] || !text.names.includes('listen'))) {
      return reply(response, 200, PAGE_HEADERS, renderSoundPage(text, soundPage[1]?.toLowerCase(), requestHost));
    }

    const target = parseTarget(url, text.names);
    const room = text.room(target.room);
    if (refusal || room?.locked) {
      if (target.audio || wantsPicture(headers, target)) throw lockedError(refusal);
      reply(
        response,
        403,
        CODE_PAGE_HEADERS,
        renderCodePage(target.room, refusal?.reason, text.preview(undefined, requestHost)),
      );
    } else if (target.audio) {
      if (!room) throw new HttpError(503, 'no room is open');
      if (!(await openStream(accepted, response, 'audio/mpeg'))) return;
      const { address, socket } = accepted;
      const listener = { protocol: 'http', address, client: clientName(headers), room: room.name } as const;
      await sendSound(room, socket).finally(options.addListener({ ...listener, hangUp: () => void hangUp(socket) }));
    } else if (!wantsPicture(headers, target)) {
      reply(response, 200, PAGE_HEADERS, renderPage(text, room, requestHost));
    } else {
      const deflated = compression() !== 'off' && acceptsDeflate(headers);
      if (!(await openStream(accepted, response, PLAIN_TEXT, deflated))) return;
      access.welcome(new HttpConnection(accepted, clientName(headers), target, deflated));
    }
  }

  function answer(request: IncomingMessage, response: ServerResponse): void {
    const accepted = senderOf(request);
    if (!accepted) return;
    answering.add(accepted.socket);
    response.once('finish', () => answering.delete(accepted.socket));
    // A proxy would use the connection again for another client, who would then pay for the limits of this one.
    if (accepted.forward || accepted.socket.bytesWritten > MAX_SENT_BYTES) response.setHeader('connection', 'close');
    route(accepted, request, response).catch((error: unknown) => {
      if (error instanceof HttpError) return replyWithError(response, error);
      log.error({ err: error, address: accepted.address }, 'a web request failed');
      accepted.socket.destroy();
    });
  }

  // It never listens: its sockets come through the gateway, which also keeps the deadline for a request.
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, answer);
  server.maxRequestsPerSocket = MAX_REQUESTS;
  server.on('upgrade', (request: IncomingMessage, socket, head) => {
    const accepted = senderOf(request);
    if (!accepted) return;
    if (request.headers.upgrade?.toLowerCase() !== 'websocket') return answer(request, lastResponse(request));
    upgraded.add(socket);
    clientBehind(accepted, request)
      .then((client) => {
        if (isFromAnotherSite(request.headers, accepted.forward !== undefined)) throw new HttpError(403, OTHER_SITE);
        openWebSocket(client, request, head);
      })
      .catch((error) => (error instanceof HttpError ? hangUp(accepted.socket, rawError(error)) : accepted.drop(error)));
  });
  server.on('clientError', (error, socket) => {
    const accepted = acceptedSockets.get(socket);
    if (accepted?.socket.bytesWritten !== 0 || !socket.writable) return accepted?.drop(error);
    void hangUp(accepted.socket, rawError(new HttpError(400, NOT_HTTP)));
  });

  function accept(accepted: AcceptedSocket): void {
    const { socket } = accepted;
    acceptedSockets.set(socket, accepted);
    server.emit('connection', socket);
    // Listening for data also makes the parser read through the stream, where bytes behind a PROXY header wait.
    socket.on('data', () => {
      if (socket.bytesRead > MAX_RECEIVED_BYTES && !upgraded.has(socket)) accepted.drop(new Error('endless request'));
    });
    socket.resume();
  }

  return gateway.listen({
    name: 'http',
    host,
    port,
    takesHttpProxies: true,
    accept,
    refuse: (refusal) => rawError(refusalError(refusal)),
  });
};
