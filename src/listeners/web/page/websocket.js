/**
 * @typedef {object} PageSocketEvents
 * @property {() => string} address The path and query to connect to now.
 * @property {() => void} opened
 * @property {(bytes: Uint8Array) => void} picture
 * @property {(mp3: Uint8Array) => void} sound
 * @property {(update: { room: string, code?: string, slots: Record<string, string> }) => void} update
 * @property {() => void} lost The link broke, and will be tried again.
 * @property {(reason: string) => void} ended The server hung up, perhaps with a reason.
 */

// An MP3 frame starts with this byte, which UTF-8 never holds.
const MP3_SYNC = 255;
const ABNORMAL_CLOSURE = 1006;
const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 15_000;

/** The page's WebSocket. Its messages are laid out in websocket-connection.ts. */
export class PageSocket {
  #host;
  /** @type {WebSocket | undefined} */
  #socket;
  #retries = 0;
  #retryTimer = 0;

  /** @param {PageSocketEvents} host */
  constructor(host) {
    this.#host = host;
  }

  open() {
    this.close();
    const host = this.#host;
    const socket = new WebSocket(location.origin.replace(/^http/, 'ws') + host.address());
    socket.binaryType = 'arraybuffer';
    socket.onopen = host.opened;
    socket.onmessage = ({ data }) => {
      this.#retries = 0;
      if (typeof data === 'string') return host.update(JSON.parse(data));
      const bytes = new Uint8Array(data);
      return bytes[0] === MP3_SYNC ? host.sound(bytes) : host.picture(bytes);
    };
    socket.onclose = ({ code, reason }) => {
      if (code !== ABNORMAL_CLOSURE) return host.ended(reason);
      // At random, so that a whole audience does not come back in the same instant.
      const wait = Math.min(MAX_RETRY_MS, FIRST_RETRY_MS * 2 ** this.#retries++) * (0.5 + Math.random());
      this.#retryTimer = setTimeout(() => this.open(), wait);
      host.lost();
    };
    this.#socket = socket;
  }

  close() {
    clearTimeout(this.#retryTimer);
    if (this.#socket) Object.assign(this.#socket, { onclose: null, onmessage: null }).close();
    this.#socket = undefined;
  }

  /** @param {string} text Keys or a terminal's reply. */
  type(text) {
    this.#send(new TextEncoder().encode(text));
  }

  /** @param {{ size: string } | { sound: boolean }} request */
  ask(request) {
    this.#send(JSON.stringify(request));
  }

  /** @param {string | Uint8Array<ArrayBuffer>} message */
  #send(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(message);
  }
}
