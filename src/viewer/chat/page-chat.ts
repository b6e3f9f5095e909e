import { REACTIONS } from '../../screening/chat/messages.ts';
import type { Connection } from '../../terminal/connection.ts';
import type { TimedLine } from './replica.ts';
import type { ChatSender } from './sender.ts';

/** Chat for a client that has its own text field and list of lines, as the page does. It is sent only what changes. */
export class PageChat {
  /** Whether the client is showing the lines itself, so that they need not be drawn in its terminal. */
  drawsLines = false;
  readonly #connection: Connection;
  readonly #sender: ChatSender;
  #asked = false;
  #sentLines: ReadonlySet<TimedLine> = new Set();
  #sentFields: Readonly<Record<string, string>> = {};

  /** `onLayout` is called when `drawsLines` has been set. */
  constructor(connection: Connection, sender: ChatSender, onLayout: () => void) {
    this.#connection = connection;
    this.#sender = sender;
    connection.on('chat', (request) => {
      if (typeof request === 'string') return sender.send(request);
      this.#asked = true;
      this.drawsLines = request;
      onLayout();
    });
  }

  /** A `refusal` answers the last thing sent, and is empty if that was taken. A page that lags catches up later. */
  update(hidden: boolean, refusal?: string): void {
    if (!this.#asked) return;
    const { room, name = '' } = this.#sender;
    const { mode = 'off', lines = [], reactions = [] } = room?.state ?? {};
    const fields = Object.entries({ mode, hidden, name, kinds: REACTIONS, reactions });
    const changed = fields.filter(([key, value]) => this.#sentFields[key] !== JSON.stringify(value));
    const current = new Set(lines);
    const removed = [...this.#sentLines].filter((line) => !current.has(line)).map(({ serial }) => serial);
    const added = lines.filter((line) => !this.#sentLines.has(line)).map((line) => [line.serial, line.name, line.text]);
    const news = {
      ...Object.fromEntries(changed),
      ...(removed.length > 0 && { removed }),
      ...(added.length > 0 && { added }),
      ...(refusal !== undefined && { refusal }),
    };
    if (Object.keys(news).length === 0 || !this.#connection.showChat?.(news)) return;
    this.#sentLines = current;
    this.#sentFields = Object.fromEntries(fields.map(([key, value]) => [key, JSON.stringify(value)]));
  }
}
