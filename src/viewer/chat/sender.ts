import { randomUUID } from 'node:crypto';
import { type ChatAct, type ChatRefusal, MAX_TYPED_LENGTH, NAME_RENEWAL_MS } from '../../screening/chat/messages.ts';
import { cleanText } from '../../screening/chat/text.ts';
import { type Rate, TokenBucket } from '../../time/token-bucket.ts';
import type { ChatListener, ChatReplica } from './replica.ts';

// The room has the real limits. These only keep one viewer's flood off the way there.
const REQUESTS: Rate = { perSecond: 4, burst: 20 };
const REACTIONS: Rate = { perSecond: 2, burst: 10 };
const REPLY_TIMEOUT_MS = 4000;
const TOO_FAST = { reason: 'Not sent: too fast. Wait a moment.', needsName: false };
const NO_REPLY = { reason: 'The room has not answered, so that may not have been sent.', needsName: false };

/** One viewer's requests to the chat of whichever room they are in. Their name goes with them from room to room. */
export class ChatSender {
  /** It is theirs from when they choose it until a room refuses it. */
  name: string | undefined;
  room: ChatReplica | undefined;
  readonly #author: { readonly viewer: string; readonly address: string; readonly token: string };
  readonly #listener: ChatListener;
  readonly #requests = new TokenBucket();
  readonly #reactions = new TokenBucket();
  #nameAccepted = false;
  #leaveRoom: (() => void) | undefined;
  #renewal: NodeJS.Timeout | undefined;
  #replyTimer: NodeJS.Timeout | undefined;

  constructor(viewer: string, address: string, listener: ChatListener) {
    this.#author = { viewer, address, token: randomUUID() };
    this.#listener = listener;
  }

  /** Undefined is the lobby, or outside. */
  moveTo(room: ChatReplica | undefined): void {
    if (room === this.room) return;
    this.#leaveRoom?.();
    clearTimeout(this.#replyTimer);
    if (this.name) this.#submit({ verb: 'leave' });
    this.room = room;
    this.#leaveRoom = room?.join(this.#author.token, { ...this.#listener, onReply: this.#onReply });
    this.#keepName(this.name);
    if (this.name) this.#submit({ verb: 'renew', name: this.name });
  }

  /** Sends a line, or takes the text as their name if they have none. */
  send(typed: string): void {
    const text = typed.slice(0, MAX_TYPED_LENGTH);
    if (!this.#requests.take(1, REQUESTS, performance.now())) return void this.#listener.onReply(TOO_FAST);
    const act: ChatAct = this.name ? { verb: 'say', name: this.name, text } : { verb: 'name', name: text };
    if (!this.name) this.#keepName(cleanText(text).slice(0, MAX_TYPED_LENGTH));
    clearTimeout(this.#replyTimer);
    this.#replyTimer = setTimeout(() => this.#onReply(NO_REPLY), REPLY_TIMEOUT_MS).unref();
    this.#submit(act);
  }

  /** One that is dropped is not missed, since a viewer counts only once. */
  react(reaction: number): void {
    if (this.#reactions.take(1, REACTIONS, performance.now())) this.#submit({ verb: 'react', reaction });
  }

  #keepName(name: string | undefined): void {
    this.name = name;
    clearInterval(this.#renewal);
    if (!name || !this.room) return;
    this.#renewal = setInterval(() => this.#submit({ verb: 'renew', name }), NAME_RENEWAL_MS).unref();
  }

  #submit(act: ChatAct): void {
    this.room?.submit({ ...this.#author, act });
  }

  readonly #onReply = (refusal: ChatRefusal | null): void => {
    clearTimeout(this.#replyTimer);
    const needsName = refusal !== null && (refusal.needsName || !this.#nameAccepted);
    if (needsName) this.#keepName(undefined);
    this.#nameAccepted = !needsName;
    this.#listener.onReply(refusal && { ...refusal, needsName });
  };
}
