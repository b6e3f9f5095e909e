import type { IncomingMessage } from 'node:http';
import { type WebSocket, WebSocketServer } from 'ws';
import type { AcceptedSocket } from '../admission/gateway.ts';
import type { ListenOptions } from '../interface.ts';
import { throttle } from '../socket/input-throttle.ts';
import { type PageContent, PageSession } from './page-session.ts';
import {
  acceptsDeflatedMessages,
  clientName,
  originOf,
  parseTarget,
  requestHostOf,
  SOUND_PAGE_PATH,
} from './request.ts';
import { lockedError, type ViewOf } from './request-access.ts';
import { HttpError, refusalError } from './response.ts';
import { closeSocket, WebSocketConnection } from './websocket-connection.ts';
import { phoneContent, roomSoundContent, terminalContent } from './websocket-roles.ts';

const MAX_MESSAGE_BYTES = 4096;
// ws only negotiates and inflates. No message reaches its threshold, since it would deflate each for every viewer.
const PER_MESSAGE_DEFLATE = { serverNoContextTakeover: true, clientNoContextTakeover: true, threshold: Infinity };
// A message costs more to handle than its few bytes would say.
const BYTES_PER_MESSAGE = 64;
const UPDATE_INTERVAL_MS = 1000;
// A close code from 4000 up is the application's own: here, 4000 plus the HTTP status.
const OWN_CLOSE_CODES = 4000;
const TRY_AGAIN_LATER = 1013;
const PHONE_ENDINGS = {
  left: 'This code was for a visit that has ended. For a new one, press “a” where you are watching.',
  replaced: 'The sound has moved to another phone.',
} as const;

/** Returns the handler for requests to open a WebSocket. */
export function createWebSocketHandler(
  { compression, pairPhone, addListener }: ListenOptions,
  viewOf: ViewOf,
): (accepted: AcceptedSocket, request: IncomingMessage, head: Buffer) => void {
  const settings = { noServer: true, clientTracking: false, maxPayload: MAX_MESSAGE_BYTES };
  const plainServer = new WebSocketServer(settings);
  const deflatingServer = new WebSocketServer({ ...settings, perMessageDeflate: PER_MESSAGE_DEFLATE });
  const pages = new Set<PageSession>();
  let ticker: NodeJS.Timeout | undefined;

  function tick(): void {
    for (const page of pages) page.update();
    if (pages.size > 0) return;
    clearInterval(ticker);
    ticker = undefined;
  }

  function open(socket: WebSocket, content: PageContent, sound: boolean): PageSession {
    const page = new PageSession(socket, content, sound);
    pages.add(page);
    ticker ??= setInterval(tick, UPDATE_INTERVAL_MS).unref();
    socket.once('close', () => pages.delete(page));
    page.update();
    return page;
  }

  function listForBooth(
    { address }: AcceptedSocket,
    { headers }: IncomingMessage,
    socket: WebSocket,
    room: string | null,
  ): void {
    const hangUp = (reason: string): void => void closeSocket(socket, reason);
    socket.once('close', addListener({ protocol: 'websocket', address, client: clientName(headers), room, hangUp }));
  }

  async function admit(accepted: AcceptedSocket, request: IncomingMessage, socket: WebSocket): Promise<void> {
    const { url = '', headers } = request;
    const { access, pageFields, refusal } = await viewOf(accepted.address, url);
    const text = pageFields();
    const target = parseTarget(url, text.names);
    const room = text.room(target.room);
    if (refusal || room?.locked) throw lockedError(refusal);
    if (target.audio && !room) throw new HttpError(503, 'no room is open');
    const seat = await accepted.admit();
    if ('cause' in seat) throw refusalError(seat);
    if (socket.readyState !== socket.OPEN) return;

    const host = requestHostOf(request);
    const peer = { address: accepted.address, client: clientName(headers), user: target.user };
    if (target.audio && room) {
      listForBooth(accepted, request, socket, room.name);
      open(socket, roomSoundContent(room, pageFields, host), true);
      return;
    }
    let page: PageSession | undefined;
    const where = { size: target.size, pageOrigin: originOf(host), moved: () => page?.update() };
    const terminal = new WebSocketConnection(socket, accepted.socket, peer, where);
    page = open(socket, terminalContent(terminal, access.welcome(terminal), target.room, pageFields, host), false);
  }

  /** The viewer's seat covers their phone, and they have one phone at a time. */
  async function admitPhone(accepted: AcceptedSocket, request: IncomingMessage, socket: WebSocket): Promise<void> {
    const gone = new AbortController();
    socket.once('close', () => gone.abort());
    const tryLater = (): void => void closeSocket(socket, '', TRY_AGAIN_LATER);
    const viewer = await pairPhone(socket.protocol, gone.signal).catch(tryLater);
    viewer?.ended.then((ending) => closeSocket(socket, PHONE_ENDINGS[ending]), tryLater);
    if (socket.readyState !== socket.OPEN) return;
    if (!viewer) throw new HttpError(403, PHONE_ENDINGS.left);
    accepted.admitWithoutSeat();
    listForBooth(accepted, request, socket, null);
    open(socket, phoneContent(viewer), false);
  }

  // A browser shows its page nothing of a failed handshake, so any refusal that is for people comes after it.
  return (accepted, request, head) => {
    // A browser offers compression whether or not its user wants it, so that does not count as asking.
    const server = compression() === 'auto' && acceptsDeflatedMessages(request.headers) ? deflatingServer : plainServer;
    server.handleUpgrade(request, accepted.socket, head, (socket) => {
      const charge = throttle(accepted.socket);
      for (const event of ['message', 'ping', 'pong']) socket.on(event, () => charge(BYTES_PER_MESSAGE));
      // A few bytes can inflate to a whole message.
      if (socket.extensions) socket.on('message', (data: Buffer) => charge(data.length));
      socket.on('error', accepted.drop);
      // The page's first messages wait for admission, which may be decided in another process.
      socket.pause();
      const isPhone = socket.protocol !== '' && SOUND_PAGE_PATH.test(request.url ?? '');
      const admission = isPhone ? admitPhone(accepted, request, socket) : admit(accepted, request, socket);
      admission
        .finally(() => socket.resume())
        .catch((error: unknown) => {
          if (error instanceof HttpError) void closeSocket(socket, error.message, OWN_CLOSE_CODES + error.status);
          else accepted.drop(error);
        });
    });
  };
}
