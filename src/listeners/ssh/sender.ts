import { slices } from '../shared-deflate.ts';
import { totalBytes } from './framer.ts';
import type { Outgoing } from './internals.ts';
import type { SshTransport } from './transport.ts';

const [CHANNEL_DATA, CHANNEL_EXTENDED_DATA] = [94, 95];
const STDERR = 1;
// What every implementation must accept.
const MAX_DATA_BYTES = 32_768;

// message (1) | channel (4) | for stderr, its code (4) | length of the data (4). Each is copied as soon as it is filled.
const DATA_HEADER = Buffer.from([CHANNEL_DATA, ...Array(8).fill(0)]);
const STDERR_HEADER = Buffer.from([CHANNEL_EXTENDED_DATA, ...Array(7).fill(0), STDERR, 0, 0, 0, 0]);

export type Stream = 'stdout' | 'stderr';

type Waiting = { readonly stream: Stream; readonly bytes: Uint8Array } | (() => void);

/**
 * A channel's sending side, in place of ssh2's stream, which hides the socket's backlog and copies what has to wait.
 * Chunks that fit go out in one packet. What the client has no window for waits here, still shared.
 */
export class Sender {
  readonly #transport: SshTransport;
  readonly #outgoing: Outgoing;
  readonly #packetBytes: number;
  readonly #waiting: Waiting[] = [];
  #waitingBytes = 0;

  constructor(transport: SshTransport, outgoing: Outgoing) {
    this.#transport = transport;
    this.#outgoing = outgoing;
    this.#packetBytes = Math.min(outgoing.packetSize, MAX_DATA_BYTES);
  }

  get queuedBytes(): number {
    return this.#waitingBytes + this.#transport.socket.writableLength;
  }

  write(stream: Stream, chunks: readonly Uint8Array[]): void {
    const length = totalBytes(chunks);
    if (length === 0 || !this.#open) return;
    if (this.#waiting.length === 0 && length <= this.#room && !this.#transport.rekeying) {
      this.#send(stream, chunks, length);
      return;
    }
    for (const chunk of chunks) {
      for (const bytes of slices(chunk, this.#packetBytes)) this.#waiting.push({ stream, bytes });
    }
    this.#waitingBytes += length;
    this.flush();
  }

  /** Runs the action once all that was written has been sent. */
  after(action: () => void): void {
    if (!this.#open) return;
    this.#waiting.push(action);
    this.flush();
  }

  flush(): void {
    while (this.#open && !this.#transport.rekeying && this.#sendNext());
  }

  /** The most that the next packet may carry. */
  get #room(): number {
    return Math.min(this.#packetBytes, this.#outgoing.window);
  }

  get #open(): boolean {
    return this.#outgoing.state === 'open' && this.#transport.socket.writable;
  }

  #sendNext(): boolean {
    const waiting = this.#waiting;
    const [first] = waiting;
    if (typeof first === 'function') {
      waiting.shift();
      first();
      return true;
    }
    const room = this.#room;
    if (!first || room === 0) return false;
    const { stream } = first;
    if (first.bytes.length > room) {
      waiting[0] = { stream, bytes: first.bytes.subarray(room) };
      waiting.unshift({ stream, bytes: first.bytes.subarray(0, room) });
    }
    const chunks: Uint8Array[] = [];
    let length = 0;
    for (const next of waiting) {
      if (typeof next === 'function' || next.stream !== stream || length + next.bytes.length > room) break;
      chunks.push(next.bytes);
      length += next.bytes.length;
    }
    waiting.splice(0, chunks.length);
    this.#waitingBytes -= length;
    this.#send(stream, chunks, length);
    return true;
  }

  #send(stream: Stream, chunks: readonly Uint8Array[], length: number): void {
    const header = stream === 'stdout' ? DATA_HEADER : STDERR_HEADER;
    header.writeUInt32BE(this.#outgoing.id, 1);
    header.writeUInt32BE(length, header.length - 4);
    this.#outgoing.window -= length;
    this.#transport.send(header, chunks);
  }
}
