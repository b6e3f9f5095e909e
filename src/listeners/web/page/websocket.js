/**
 * @typedef {object} PageSocketEvents
 * @property {() => string} address The path and query to connect to now.
 * @property {string} [token] It goes in a header, since proxies log addresses.
 * @property {number} [patienceMs] A link that is silent for this long counts as broken.
 * @property {() => void} opened
 * @property {(bytes: Uint8Array) => void} [picture]
 * @property {(mp3: Uint8Array) => void} sound
 * @property {(update: { room: string, code?: string, own?: { playing: boolean }, slots: Record<string, string> }) => void} update
 * @property {(news: import('./chat.js').ChatNews) => void} [chat]
 * @property {() => void} lost The link broke, and will be tried again.
 * @property {(reason: string, forbidden: boolean) => void} ended The server hung up, perhaps with a reason.
 */

// An MP3 frame starts with this byte, which UTF-8 never holds.
const MP3_SYNC = 255;
const ABNORMAL_CLOSURE = 1006;
const TRY_AGAIN_LATER = 1013;
const FORBIDDEN = 4403;
const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 15_000;

/** The page's WebSocket. Its messages are laid out in websocket-connection.ts. */
export class PageSocket {
  #host;
  /** @type {WebSocket | undefined} */
  #socket;
  #retries = 0;
  /** For the next try, or for the end of patience with this one. */
  #timer = 0;
  /** It is open, or will be tried again. */
  wanted = false;

  /** @param {PageSocketEvents} host */
  constructor(host) {
    this.#host = host;
  }

  open() {
    this.close();
    const host = this.#host;
    const socket = new WebSocket(location.origin.replace(/^http/, 'ws') + host.address(), host.token || []);
    socket.binaryType = 'arraybuffer';
    socket.onopen = host.opened;
    socket.onmessage = ({ data }) => {
      this.#retries = 0;
      this.#awaitMessage();
      if (typeof data === 'string') {
        const words = JSON.parse(data);
        return words.chat ? host.chat?.(words.chat) : host.update(words);
      }
      const bytes = new Uint8Array(data);
      return bytes[0] === MP3_SYNC ? host.sound(bytes) : host.picture?.(bytes);
    };
    socket.onclose = ({ code, reason }) => {
      if (code === ABNORMAL_CLOSURE || code === TRY_AGAIN_LATER) return this.#retry();
      this.close();
      host.ended(reason, code === FORBIDDEN);
    };
    this.#socket = socket;
    this.wanted = true;
    this.#awaitMessage();
  }

  close() {
    clearTimeout(this.#timer);
    this.wanted = false;
    if (this.#socket) Object.assign(this.#socket, { onclose: null, onmessage: null }).close();
    this.#socket = undefined;
  }

  /** @param {string} text Keys or a terminal's reply. */
  type(text) {
    this.#send(new TextEncoder().encode(text));
  }

  /** @param {{ size: string } | { sound: boolean, delayMs?: number } | { chat: string | boolean }} request */
  ask(request) {
    this.#send(JSON.stringify(request));
  }

  #awaitMessage() {
    clearTimeout(this.#timer);
    if (this.#host.patienceMs) this.#timer = setTimeout(() => this.#retry(), this.#host.patienceMs);
  }

  #retry() {
    this.close();
    this.wanted = true;
    // At random, so that a whole audience does not come back in the same instant.
    const wait = Math.min(MAX_RETRY_MS, FIRST_RETRY_MS * 2 ** this.#retries++) * (0.5 + Math.random());
    this.#timer = setTimeout(() => this.open(), wait);
    this.#host.lost();
  }

  /** @param {string | Uint8Array<ArrayBuffer>} message */
  #send(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(message);
  }
}
