import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';
import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import type { AcceptedSocket } from '../admission/gateway.ts';
import type { Peer } from '../base-connection.ts';
import type { ListenOptions } from '../interface.ts';
import { throttle } from '../socket/input-throttle.ts';
import { type ClientView, lockedError, type ViewOf } from './client-view.ts';
import type { PageText, Slots } from './page-text.ts';
import {
  acceptsDeflatedMessages,
  clientName,
  parseSize,
  parseTarget,
  type RequestHost,
  type RequestTarget,
  requestHostOf,
} from './request.ts';
import { HttpError, refusalError } from './response.ts';
import { closeSocket, WebSocketConnection, WebSocketOutlet } from './websocket-connection.ts';

const MAX_MESSAGE_BYTES = 4096;
// ws only negotiates and inflates. No message reaches its threshold, since it would deflate each for every viewer.
const PER_MESSAGE_DEFLATE = { serverNoContextTakeover: true, clientNoContextTakeover: true, threshold: Infinity };
// A message costs more to handle than its few bytes would say.
const BYTES_PER_MESSAGE = 64;
const UPDATE_INTERVAL_MS = 1000;
// A close code from 4000 up is the application's own: here, 4000 plus the HTTP status.
const OWN_CLOSE_CODES = 4000;
const POLICY_VIOLATION = 1008;
const REQUESTS = 'a text message is {"size":"120x30"} or {"sound":true}; keys go in binary ones';
const SOUND_ENDED = 'The sound has ended.';
// Each switch may start a room's sound encoder. One that is held back is made at the next update.
const SOUND_SWITCHES: Rate = { perSecond: 1, burst: 5 };
const MAX_QUEUED_FOR_UPDATE_BYTES = 65_536;

/** Returns the handler for requests to open a WebSocket. */
export function createWebSocketHandler(
  { compression }: ListenOptions,
  viewOf: ViewOf,
): (accepted: AcceptedSocket, request: IncomingMessage, head: Buffer) => void {
  const settings = { noServer: true, clientTracking: false, maxPayload: MAX_MESSAGE_BYTES };
  const plainServer = new WebSocketServer(settings);
  const deflatingServer = new WebSocketServer({ ...settings, perMessageDeflate: PER_MESSAGE_DEFLATE });
  const pages = new Set<OpenPage>();
  let ticker: NodeJS.Timeout | undefined;

  function tick(): void {
    for (const page of pages) page.update();
    if (pages.size > 0) return;
    clearInterval(ticker);
    ticker = undefined;
  }

  async function enter(accepted: AcceptedSocket, url: string): Promise<ClientView & { target: RequestTarget }> {
    const view = await viewOf(accepted.address, url);
    const text = view.pageText();
    const target = parseTarget(url, text.names);
    if (view.refusal || text.room(target.room)?.locked) throw lockedError(view.refusal);
    const seat = await accepted.admit();
    if ('cause' in seat) throw refusalError(seat);
    return { ...view, target };
  }

  async function admit(accepted: AcceptedSocket, request: IncomingMessage, socket: WebSocket): Promise<void> {
    // The page's first messages wait for admission, which may be decided in another process.
    socket.pause();
    const { pass, pageText, target } = await enter(accepted, request.url ?? '').finally(() => socket.resume());
    if (socket.readyState !== socket.OPEN) return;

    const peer = { address: accepted.address, client: clientName(request.headers), user: target.user };
    const page = new OpenPage(socket, accepted.socket, peer, target, requestHostOf(request), pageText);
    pages.add(page);
    ticker ??= setInterval(tick, UPDATE_INTERVAL_MS).unref();
    socket.once('close', () => pages.delete(page));
    if (page.connection) pass.welcome(page.connection);
    else page.update();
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
      admit(accepted, request, socket).catch((error: unknown) => {
        if (error instanceof HttpError) void closeSocket(socket, error.message, OWN_CLOSE_CODES + error.status);
        else accepted.drop(error);
      });
    });
  };
}

/** One open page: its terminal, its sound and its changing words, all on one WebSocket. */
class OpenPage {
  /** Undefined for a page that has only the sound. */
  readonly connection: WebSocketConnection | undefined;
  readonly #socket: WebSocket;
  readonly #requestHost: RequestHost;
  readonly #pageText: () => PageText;
  readonly #soundSwitches = new TokenBucket();
  #sentSlots: Slots = {};
  /** The room that the page describes, and whether its shared screening is what it shows. */
  #room: string | undefined;
  #sharing: boolean;
  #wantsSound: boolean;
  #sound: { readonly room: string; readonly stop: AbortController } | undefined;

  constructor(
    socket: WebSocket,
    tcp: Socket,
    peer: Peer,
    target: RequestTarget,
    requestHost: RequestHost,
    pageText: () => PageText,
  ) {
    const { room, audio, size } = target;
    this.#socket = socket;
    this.#requestHost = requestHost;
    this.#pageText = pageText;
    this.#room = room;
    this.#sharing = this.#wantsSound = audio;
    this.connection = audio
      ? undefined
      : new WebSocketConnection(socket, tcp, peer, size, (name) => this.#moveTo(name));
    socket.on('message', (data: Buffer, binary) =>
      binary ? this.connection?.emit('input', data) : this.#onRequest(data),
    );
    socket.once('close', () => this.#sound?.stop.abort());
  }

  /** Sends the words that have changed. Even with none, the message keeps a proxy from taking the link for idle. */
  update(): void {
    if (this.#socket.readyState !== this.#socket.OPEN) return;
    const pageText = this.#pageText();
    const room = pageText.room(this.#room);
    if (!this.connection && this.#room !== undefined && room?.name !== this.#room) {
      void closeSocket(this.#socket, `The room ${this.#room} has closed.`);
      return;
    }
    this.#switchSound(pageText);
    if (this.#socket.bufferedAmount > MAX_QUEUED_FOR_UPDATE_BYTES) return;
    const slots = pageText.slots(room, this.#requestHost);
    const changed = Object.entries(slots).filter(([name, text]) => this.#sentSlots[name] !== text);
    this.#sentSlots = slots;
    this.#socket.send(JSON.stringify({ room: room?.name ?? '', code: room?.code, slots: Object.fromEntries(changed) }));
  }

  #moveTo(room: string | null): void {
    this.#room = room ?? this.#room;
    this.#sharing = room !== null;
    this.update();
  }

  #onRequest(message: Buffer): void {
    try {
      const request = JSON.parse(message.toString());
      const size = typeof request.size === 'string' && parseSize(request.size);
      if (size) this.connection?.resize(size.cols, size.rows);
      else if (typeof request.sound === 'boolean') this.#wantsSound = request.sound;
      else throw new TypeError(REQUESTS);
    } catch {
      void closeSocket(this.#socket, REQUESTS, POLICY_VIOLATION);
      return;
    }
    this.#switchSound(this.#pageText());
  }

  #switchSound(pageText: PageText): void {
    const room = this.#wantsSound && this.#sharing ? pageText.room(this.#room) : undefined;
    if (room?.name === this.#sound?.room) return;
    this.#sound?.stop.abort();
    this.#sound = undefined;
    if (!room || !this.#soundSwitches.take(1, SOUND_SWITCHES, performance.now())) return;

    const stop = new AbortController();
    // A page that has a terminal stays open, since that has a stall timeout and a goodbye of its own.
    const ended = (): void => void (stop.signal.aborted || this.connection || closeSocket(this.#socket, SOUND_ENDED));
    this.#sound = { room: room.name, stop };
    room.streamSound(new WebSocketOutlet(this.#socket, stop.signal)).then(ended, ended);
  }
}
