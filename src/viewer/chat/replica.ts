import { EventEmitter } from 'node:events';
import type { ChatLine, ChatRefusal, ChatRequest, ChatState } from '../../screening/chat/messages.ts';
import type { Channel } from '../../screening/message-channel.ts';

export interface TimedLine extends ChatLine {
  /** When this process first heard it. */
  readonly heardMs: number;
}

/** A room's chat as one process has it. A line stays the same object from one state to the next. */
export interface TimedChat extends ChatState {
  readonly lines: TimedLine[];
}

/** What a viewer in the room is told. */
export interface ChatListener {
  onChange(before: TimedChat): void;
  onReply(refusal: ChatRefusal | null): void;
}

// This is also all that is ever known of a room whose origin is too old to have chat.
const NO_CHAT: TimedChat = { mode: 'off', lines: [], reactions: [], names: [] };

/** One process's copy of a room's chat, which all its viewers there share. */
export class ChatReplica extends EventEmitter<{ change: [] }> {
  state = NO_CHAT;
  /** The room's audience on the whole server. */
  readonly audience: () => number;
  readonly #channel: Channel;
  readonly #listeners = new Map<string, ChatListener>();

  constructor(channel: Channel, audience: () => number) {
    super();
    // Each private screening listens.
    this.setMaxListeners(0);
    this.audience = audience;
    this.#channel = channel;
    this.#update(channel.latest('chat') ?? NO_CHAT);
    channel.on('message', (message) => {
      if (message.type === 'chat') this.#update(message);
      if (message.type === 'chat-reply') this.#listeners.get(message.token)?.onReply(message.refusal);
    });
  }

  /** Lasts until the returned function is called. */
  join(token: string, listener: ChatListener): () => void {
    this.#listeners.set(token, listener);
    return () => this.#listeners.delete(token);
  }

  submit(request: ChatRequest): void {
    this.#channel.submit({ type: 'chat-request', ...request });
  }

  #update({ mode, lines, reactions, names }: ChatState): void {
    const before = this.state;
    // An origin that has restarted counts from the beginning again, so a serial alone does not tell a line.
    const timed = (line: ChatLine): TimedLine =>
      before.lines.find(
        ({ serial, name, text }) => serial === line.serial && name === line.name && text === line.text,
      ) ?? { ...line, heardMs: performance.now() };
    this.state = { mode, lines: lines.map(timed), reactions, names };
    this.emit('change');
    for (const listener of this.#listeners.values()) listener.onChange(before);
  }
}
