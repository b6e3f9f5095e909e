import * as v from 'valibot';
import type { WebSocket } from 'ws';
import type { SoundSink } from '../../terminal/connection.ts';
import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import type { Slots } from './page-fields.ts';
import { parseSize } from './request.ts';
import {
  closeSocket,
  MAX_QUEUED_FOR_UPDATE_BYTES,
  type WebSocketConnection,
  WebSocketOutlet,
} from './websocket-connection.ts';

/** What a page is told each second. Of the slots it is sent only those that have changed. */
export interface PageUpdate {
  readonly slots: Slots;
  readonly room?: string;
  readonly code?: string | undefined;
  /** Set while the page's terminal is at a private screening. */
  readonly own?: { readonly playing: boolean } | undefined;
}

/** What a page shows and plays. */
export interface PageContent {
  /** Absent from a page that has only sound. */
  readonly terminal?: WebSocketConnection;
  /** A text is the reason why there is nothing more to show. */
  describe(): PageUpdate | string;
  streamSound(sink: SoundSink): Promise<unknown>;
}

const POLICY_VIOLATION = 1008;
// Enough for Bluetooth. The whole room's sound is mixed as far ahead as any page asks.
const MAX_DELAY_MS = 600;
const REQUEST = v.union([
  v.object({ size: v.string() }),
  v.object({ chat: v.union([v.string(), v.boolean()]) }),
  v.object({
    sound: v.boolean(),
    delayMs: v.optional(v.pipe(v.number(), v.toMinValue(0), v.toMaxValue(MAX_DELAY_MS)), 0),
  }),
]);
const REQUESTS = 'a text message is {"size":"120x30"}, {"sound":true} or {"chat":"Hi"}; keys go in binary ones';
const SOUND_ENDED = 'The sound has ended.';
// Each switch may start a room's sound encoder. One that is held back is made at the next update.
const SOUND_SWITCHES: Rate = { perSecond: 1, burst: 5 };

/** One open page: its terminal, its sound and its changing words, all on one WebSocket. */
export class PageSession {
  readonly #socket: WebSocket;
  readonly #content: PageContent;
  readonly #soundSwitches = new TokenBucket();
  #sentSlots: Slots = {};
  #wanted: { readonly sound: boolean; readonly delayMs: number };
  #sound: AbortController | undefined;

  /** With `sound`, the page is sent it without asking. */
  constructor(socket: WebSocket, content: PageContent, sound: boolean) {
    this.#socket = socket;
    this.#content = content;
    this.#wanted = { sound, delayMs: 0 };
    socket.on('message', (data: Buffer, binary) =>
      binary ? content.terminal?.emit('input', data) : this.#onRequest(data),
    );
    socket.once('close', () => this.#sound?.abort());
  }

  /** Sends the words that have changed. Even with none, the message shows a proxy and the page that the link lives. */
  update(): void {
    if (this.#socket.readyState !== this.#socket.OPEN) return;
    const update = this.#content.describe();
    if (typeof update === 'string') return void closeSocket(this.#socket, update);
    this.#switchSound();
    if (this.#socket.bufferedAmount > MAX_QUEUED_FOR_UPDATE_BYTES) return;
    const changed = Object.entries(update.slots).filter(([name, text]) => this.#sentSlots[name] !== text);
    this.#sentSlots = update.slots;
    this.#socket.send(JSON.stringify({ ...update, slots: Object.fromEntries(changed) }));
  }

  #onRequest(message: Buffer): void {
    try {
      const request = v.parse(REQUEST, JSON.parse(message.toString()));
      if ('sound' in request) this.#wanted = request;
      else if ('chat' in request) this.#content.terminal?.emit('chat', request.chat);
      else {
        const { cols, rows } = parseSize(request.size);
        this.#content.terminal?.resize(cols, rows);
      }
    } catch {
      void closeSocket(this.#socket, REQUESTS, POLICY_VIOLATION);
      return;
    }
    this.#switchSound();
  }

  #switchSound(): void {
    if (this.#wanted.sound === (this.#sound !== undefined)) return;
    this.#sound?.abort();
    this.#sound = undefined;
    if (!this.#wanted.sound || !this.#soundSwitches.take(1, SOUND_SWITCHES, performance.now())) return;

    const stop = new AbortController();
    const ended = (): void => {
      // A page that has a terminal stays open, since that has a stall timeout and a goodbye of its own.
      if (stop.signal.aborted || this.#content.terminal) return;
      this.update();
      void closeSocket(this.#socket, SOUND_ENDED);
    };
    this.#sound = stop;
    const sink = new WebSocketOutlet(this.#socket, stop.signal, () => this.#wanted.delayMs);
    this.#content.streamSound(sink).then(ended, ended);
  }
}
