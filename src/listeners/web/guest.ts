import type { WebSocket } from 'ws';
import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import type { Approach, Bill, Slots } from './bill.ts';
import { parseSize } from './request.ts';
import { closeSocket, SocketConnection, type SocketVisitor } from './socket-connection.ts';
import { SocketOutlet } from './socket-outlet.ts';

export interface GuestOptions extends SocketVisitor {
  readonly approach: Approach;
  bill(): Bill;
}

const POLICY_VIOLATION = 1008;
const REQUESTS = 'a text message is {"size":"120x30"} or {"sound":true}; keys go in binary ones';
const SOUND_ENDED = 'The sound has ended.';
// Each may start a room's sound encoder. One that is held back comes with the next news.
const TUNINGS: Rate = { perSecond: 1, burst: 5 };
const MAX_QUEUED_FOR_NEWS_BYTES = 65_536;

/** One open page: its terminal, its sound and its news, all on one WebSocket. */
export class Guest {
  /** Undefined for a guest who came only for the sound. */
  readonly connection: SocketConnection | undefined;
  readonly #socket: WebSocket;
  readonly #options: GuestOptions;
  readonly #tunings = new TokenBucket();
  #told: Slots = {};
  /** The room that the page describes, and whether its shared screening is what the guest has. */
  #room: string | undefined;
  #sharing: boolean;
  #wantsSound: boolean;
  #sound: { readonly room: string; readonly stop: AbortController } | undefined;

  constructor(socket: WebSocket, options: GuestOptions) {
    const { room, audio } = options.wish;
    this.#socket = socket;
    this.#options = options;
    this.#room = room;
    this.#sharing = this.#wantsSound = audio;
    this.connection = audio ? undefined : new SocketConnection(socket, options, (name) => this.#moveTo(name));
    socket.on('message', (data: Buffer, binary) => (binary ? this.connection?.emit('input', data) : this.#obey(data)));
    socket.once('close', () => this.#sound?.stop.abort());
  }

  /** Sends the words that have changed. Even with none, the message keeps a proxy from taking the link for idle. */
  update(bill: Bill): void {
    if (this.#socket.readyState !== this.#socket.OPEN) return;
    const room = bill.room(this.#room);
    if (!this.connection && this.#room !== undefined && room?.name !== this.#room) {
      void closeSocket(this.#socket, `The room ${this.#room} has closed.`);
      return;
    }
    this.#tune(bill);
    if (this.#socket.bufferedAmount > MAX_QUEUED_FOR_NEWS_BYTES) return;
    const slots = bill.slots(room, this.#options.approach);
    const changed = Object.entries(slots).filter(([name, text]) => this.#told[name] !== text);
    this.#told = slots;
    this.#socket.send(JSON.stringify({ room: room?.name ?? '', slots: Object.fromEntries(changed) }));
  }

  #moveTo(room: string | null): void {
    this.#room = room ?? this.#room;
    this.#sharing = room !== null;
    this.update(this.#options.bill());
  }

  #obey(message: Buffer): void {
    try {
      const { size, sound } = JSON.parse(message.toString());
      if (typeof size === 'string') this.connection?.resize(parseSize(size));
      else if (typeof sound === 'boolean') this.#wantsSound = sound;
      else throw new TypeError(REQUESTS);
    } catch {
      void closeSocket(this.#socket, REQUESTS, POLICY_VIOLATION);
      return;
    }
    this.#tune(this.#options.bill());
  }

  #tune(bill: Bill): void {
    const room = this.#wantsSound && this.#sharing ? bill.room(this.#room) : undefined;
    if (room?.name === this.#sound?.room) return;
    this.#sound?.stop.abort();
    this.#sound = undefined;
    if (!room || !this.#tunings.take(1, TUNINGS, performance.now())) return;

    const stop = new AbortController();
    // A terminal has a stall and a goodbye of its own.
    const ended = (): void => void (stop.signal.aborted || this.connection || closeSocket(this.#socket, SOUND_ENDED));
    this.#sound = { room: room.name, stop };
    room.streamSound(new SocketOutlet(this.#socket, stop.signal)).then(ended, ended);
  }
}
